import { SECOND } from "@dryboot/register-bus";
import { FAILURE, type Shell, type Status, SUCCESS } from "@dryboot/ucmd-core";
import { type BootMenu, type Label, type MenuFile, parseBootMenu } from "../../format/extlinux.ts";
import type { BootConfig } from "../context.ts";
import { expandVariables } from "../expand.ts";
import { nameAt } from "../ram.ts";
import { noteEncoding } from "../source.ts";
import { LabelBoot, type Retrieve, requireVariable } from "./label.ts";

/** Where the files of a boot menu come from. */
export interface MenuFiles {
  /** A file whose folder is the start of relative paths: the menu itself, or for PXE `$bootfile`. */
  readonly bootfile: string;
  /** Whether a path that starts with `/` ignores that folder, as on a disk but not over TFTP. */
  readonly absolutePaths: boolean;
  /** Loads a file, printing what U-Boot's loader prints. Returns its size, or nothing if it cannot. */
  load(path: string, address: number): number | undefined | Promise<number | undefined>;
}

export interface MenuOptions {
  /** Shows the menu even if it does not ask for that. */
  readonly forcePrompt?: boolean;
  readonly config?: BootConfig;
}

const MAX_MENU = 1 << 20;
const MAX_PATH = 512;

const retriever =
  (shell: Shell, files: MenuFiles): Retrieve =>
  async (path, address) => {
    const folder = files.absolutePaths && path.startsWith("/") ? "" : files.bootfile.replace(/[^/]*$/, "");
    shell.budget.spend(100);
    const tooLong = folder.length + path.length > MAX_PATH;
    shell.print(tooLong ? `Base path too long (${folder}${path})\n` : `Retrieving file: ${folder}${path}\n`);
    return tooLong ? undefined : files.load(folder + path, address);
  };

/** Loads a menu's text, with a NUL after it. Returns whether it could. */
export async function fetchMenu(shell: Shell, files: MenuFiles, path: string, address: number): Promise<boolean> {
  const size = await retriever(shell, files)(path, address);
  if (size !== undefined) shell.memory.write(address + size, Uint8Array.of(0));
  return size !== undefined;
}

function menuAt(shell: Shell, address: number): MenuFile {
  const file = { name: nameAt(shell, address), text: shell.memory.readString(address, MAX_MENU) };
  shell.budget.spend(file.text.length / 8);
  noteEncoding(shell, file.text, file.name);
  return file;
}

const entryLine = (menu: BootMenu, label: Label) =>
  `${menu.labels.indexOf(label) + 1}:\t${label.title ?? label.name}\n`;

/** Shows the menu until an entry is picked or the time is up. Nobody types unless the terminal is live. */
async function ask(shell: Shell, menu: BootMenu): Promise<Label | "timeout" | "interrupted"> {
  for (let seconds = Math.ceil(menu.timeout / 10); ; seconds = 0) {
    if (menu.title !== undefined) shell.print(`${menu.title}\n`);
    for (const label of menu.labels) shell.print(entryLine(menu, label));
    shell.print("Enter choice: ");
    let key: number | undefined;
    if (seconds > 0) {
      if (shell.terminal.live) key = await shell.readByte(seconds * SECOND);
      else shell.clock.advance(seconds * SECOND);
      if (key === undefined) return "timeout";
    }
    const first = key === undefined || key < 0x20 ? "" : String.fromCharCode(key);
    const answer = key === 3 ? undefined : await shell.readLine("", { initial: first });
    if (answer === undefined) return "interrupted";
    const label = menu.labels.find((_, i) => String(i + 1) === answer);
    if (label) return label;
    shell.print(`${answer} not found\n`);
  }
}

function defaultOf(shell: Shell, menu: BootMenu): Label | undefined {
  const named = (name: string | undefined) => menu.labels.findLast((label) => label.name === name);
  const override = shell.env.get("pxe_label_override");
  if (override !== undefined && !named(override)) shell.print(`Missing override pxe label: ${override}\n`);
  return named(override) ?? named(menu.defaultLabel);
}

async function bootLocally(shell: Shell, { append }: Label): Promise<void> {
  const command = requireVariable(shell, "localcmd");
  if (command === undefined) return;
  if (append !== undefined) shell.env.set("bootargs", expandVariables(shell, append));
  await shell.runScript(command, "localcmd", "variable");
}

/** Parses the menu at an address and boots the chosen label, then each of the others. Returns if none boots. */
export async function bootMenu(
  shell: Shell,
  files: MenuFiles,
  address: number,
  { forcePrompt = false, config = {} }: MenuOptions = {},
): Promise<Status> {
  const menu = await parseBootMenu(menuAt(shell, address), {
    obeysPrompt: shell.has("extlinux-prompt"),
    complain: (text) => shell.print(text),
    include: async (path, offset) =>
      (await fetchMenu(shell, files, path, address + offset)) ? menuAt(shell, address + offset) : undefined,
  });
  if (!menu) {
    shell.print("Error parsing config file\n");
    return FAILURE;
  }
  const fallback = defaultOf(shell, menu);
  const answer = (menu.prompt || forcePrompt) && menu.labels.length > 0 ? await ask(shell, menu) : "timeout";
  if (answer === "interrupted") {
    shell.print("<INTERRUPT>\n");
    return SUCCESS;
  }
  const chosen = answer === "timeout" ? fallback : answer;
  for (const label of new Set([...(chosen ? [chosen] : []), ...menu.labels])) {
    shell.print(entryLine(menu, label));
    if (label.localboot === undefined) await new LabelBoot(shell, config, label, retriever(shell, files)).run();
    else if (label.localboot >= 0) await bootLocally(shell, label);
    if (label === chosen && label.localboot !== undefined) break;
  }
  return SUCCESS;
}
