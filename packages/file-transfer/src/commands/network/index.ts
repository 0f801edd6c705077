import { type Command, type Shell, type Status, subcommands } from "@dryboot/ucmd-core";
import type { Lan } from "../../model/lan.ts";
import { Adapter, type AdapterOptions } from "./adapter.ts";
import { dhcp, tftpboot, tftpput, unquoted } from "./netboot.ts";
import { ping } from "./ping.ts";
import { type BootMenus, pxeBoot, pxeGet } from "./pxe.ts";
import { type Job, runTransfer } from "./tftp.ts";

export interface NetworkOptions extends AdapterOptions {
  /** Makes `tftp` a command. In U-Boot it is a short form of `tftpboot`, which works only where there is no `tftpput`. */
  readonly tftpAlias?: boolean;
  /** Without it there is no `pxe`. */
  readonly menus?: () => Promise<BootMenus>;
}

/** The networking of one running U-Boot. */
export interface Network {
  readonly commands: readonly Command[];
  /** Loads a file at the shell's load address, for a command that does so itself. Returns its size, or 0. */
  fetch(shell: Shell, fileName: string): Promise<number>;
}

const LOAD_HELP = "[address] [[server:]file]\n    the defaults are $loadaddr, $serverip and $bootfile";
const LEASE_HELP = `${LOAD_HELP};\n    with autoload=no, no file is loaded`;

export function createNetwork(lan: Lan, options: NetworkOptions = {}): Network {
  let adapter: Adapter | undefined;
  const adapterOf = (shell: Shell) => (adapter ??= new Adapter(shell, lan, options));
  const on = (action: (adapter: Adapter, words: readonly string[]) => Promise<Status>) => ({
    repeatable: true,
    run: (shell: Shell, argv: readonly string[]) => action(adapterOf(shell), argv.slice(1)),
  });
  const commands: Command[] = [
    { name: "tftpboot", maxArgs: 3, usage: "load a file over TFTP", help: LOAD_HELP, ...on(tftpboot) },
    {
      name: "tftpput",
      maxArgs: 4,
      usage: "send memory over TFTP",
      help: "address size [[server:]file]",
      ...on(tftpput),
    },
    { name: "dhcp", maxArgs: 3, usage: "get an address, then load a file over TFTP", help: LEASE_HELP, ...on(dhcp) },
    // A U-Boot that has DHCP speaks it for `bootp` too.
    { name: "bootp", maxArgs: 3, usage: "the same as dhcp", help: LEASE_HELP, ...on(dhcp) },
    { name: "ping", maxArgs: 2, usage: "see whether a host answers", help: "address", ...on(ping) },
  ];
  const { menus, tftpAlias } = options;
  if (tftpAlias)
    commands.push({ name: "tftp", maxArgs: 3, usage: "short for tftpboot", help: LOAD_HELP, ...on(tftpboot) });
  if (menus) {
    commands.push({
      name: "pxe",
      maxArgs: 3,
      repeatable: true,
      usage: "boot from a menu on the TFTP server",
      help: `get            find the board's menu under pxelinux.cfg/, and load it at $pxefile_addr_r
pxe boot [address] boot from the menu that is loaded`,
      ...subcommands([
        { name: "get", maxArgs: 1, ...on(async (self) => pxeGet(self, await menus())) },
        { name: "boot", maxArgs: 2, ...on(async (self, [address]) => pxeBoot(self, await menus(), address)) },
      ]),
    });
  }
  return {
    commands,
    async fetch(shell, fileName) {
      const job: Job = { bootFile: unquoted(fileName) };
      await runTransfer(adapterOf(shell), job);
      return job.transferred ?? 0;
    },
  };
}
