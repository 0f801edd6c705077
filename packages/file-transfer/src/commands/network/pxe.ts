import { hex } from "@dryboot/bytes";
import { FAILURE, parseWhole, type Shell, type Status, SUCCESS } from "@dryboot/ucmd-core";
import type { Adapter } from "./adapter.ts";
import { tftpboot } from "./netboot.ts";

interface MenuFiles {
  readonly bootfile: string;
  readonly absolutePaths: boolean;
  load(path: string, address: number): Promise<number | undefined>;
}

/** The reader of boot menus, as `@dryboot/boot-image/commands` exports it. */
export interface BootMenus {
  fetchMenu(shell: Shell, files: MenuFiles, path: string, address: number): Promise<boolean>;
  bootMenu(shell: Shell, files: MenuFiles, address: number): Promise<Status>;
}

function required(shell: Shell, name: string): string | undefined {
  const value = shell.env.get(name);
  if (value === undefined) shell.print(`missing environment variable: ${name}\n`);
  return value;
}

const filesOf = (adapter: Adapter, optional: boolean): MenuFiles => ({
  bootfile: adapter.shell.env.get("bootfile") ?? "",
  absolutePaths: false,
  async load(path, address) {
    const status = await tftpboot(adapter, [hex(address), path], optional);
    return status === SUCCESS ? adapter.shell.env.getHex("filesize") : undefined;
  },
});

/** The names that a board's menu may have, from the most particular to the most general. */
function* menuNames({ shell, addresses }: Adapter): Generator<string> {
  const uuid = required(shell, "pxeuuid");
  if (uuid !== undefined) yield uuid;
  const mac = shell.env.get("ethaddr");
  if (mac !== undefined) yield `01-${mac.toLowerCase().replaceAll(":", "-")}`;
  for (let length = 8; length > 0; length--) yield hex(addresses.ipaddr, 8).toUpperCase().slice(0, length);
  // These are fixed when U-Boot is built, which also puts them in the default environment.
  const { arch, soc, board } = shell.board.environment.defaults;
  if (arch && soc && board) yield `default-${arch}-${soc}-${board}`;
  if (arch && soc) yield `default-${arch}-${soc}`;
  if (arch) yield `default-${arch}`;
  yield "default";
}

export async function pxeGet(adapter: Adapter, menus: BootMenus): Promise<Status> {
  const { shell } = adapter;
  const address = parseWhole(required(shell, "pxefile_addr_r") ?? "", 16);
  if (address === undefined) return FAILURE;
  for (const name of menuNames(adapter)) {
    if (!(await menus.fetchMenu(shell, filesOf(adapter, name !== "default"), `pxelinux.cfg/${name}`, address)))
      continue;
    // U-Boot names `bootfile` here, not the menu that it found.
    shell.print(`Config file '${shell.env.get("bootfile") ?? "<NULL>"}' found\n`);
    return SUCCESS;
  }
  shell.print("Config file not found\n");
  return FAILURE;
}

export async function pxeBoot(adapter: Adapter, menus: BootMenus, given: string | undefined): Promise<Status> {
  const { shell } = adapter;
  const text = given ?? required(shell, "pxefile_addr_r");
  if (text === undefined) return FAILURE;
  const address = parseWhole(text, 16);
  if (address !== undefined) return menus.bootMenu(shell, filesOf(adapter, false), address);
  shell.print(`Invalid pxefile address: ${text}\n`);
  return FAILURE;
}
