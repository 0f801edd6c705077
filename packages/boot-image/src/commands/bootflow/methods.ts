import { hex } from "@dryboot/bytes";
import type { Architecture, Shell, Status, Volume } from "@dryboot/ucmd-core";
import { FAILURE } from "@dryboot/ucmd-core";
import type { ImageContext } from "../context.ts";
import { bootMenu } from "../menu/index.ts";
import { loadFrom } from "../menu/sysboot.ts";
import { heapAddress } from "../own-memory.ts";
import { runScriptImage } from "../source.ts";

/** A file on a partition that a method can boot. */
export interface Bootflow {
  readonly method: Method;
  readonly volume: Volume;
  readonly prefix: string;
  readonly path: string;
}

export interface Method {
  readonly name: string;
  /** The command that it needs. */
  readonly needs?: string;
  /** The files that it looks for, best first. */
  candidates(shell: Shell): readonly (readonly [prefix: string, file: string])[];
  boot(shell: Shell, context: ImageContext, flow: Bootflow): Promise<Status>;
}

const PREFIXES = ["/", "/boot/"];
const EFI_NAMES: Partial<Record<Architecture, string>> = {
  arm: "ARM",
  arm64: "AA64",
  riscv64: "RISCV64",
  x86: "IA32",
  sandbox: "X64",
};

/** Reads a flow's file into U-Boot's heap, with a NUL after it, and returns the address. */
function buffer(shell: Shell, { volume, path }: Bootflow): number {
  const address = heapAddress(shell, "script");
  shell.memory.write(address + (loadFrom(shell, volume, path, address) ?? 0), Uint8Array.of(0));
  return address;
}

export const METHODS: readonly Method[] = [
  {
    name: "extlinux",
    candidates: () => PREFIXES.map((prefix) => [prefix, "extlinux/extlinux.conf"]),
    boot(shell, { config }, flow) {
      const load = (path: string, to: number) => loadFrom(shell, flow.volume, path, to);
      return bootMenu(shell, { bootfile: flow.path, absolutePaths: true, load }, buffer(shell, flow), { config });
    },
  },
  {
    name: "script",
    candidates: () =>
      PREFIXES.flatMap((prefix) => ["boot.scr.uimg", "boot.scr"].map((file) => [prefix, file] as const)),
    boot(shell, context, flow) {
      const { volume, prefix } = flow;
      shell.env.set("devtype", volume.interface);
      shell.env.setHex("devnum", volume.device);
      shell.env.setHex("distro_bootpart", volume.partition);
      shell.env.set("prefix", prefix);
      return runScriptImage(shell, context, { address: buffer(shell, flow) });
    },
  },
  {
    name: "efi",
    needs: "bootefi",
    candidates: ({ board }) => [["/", `EFI/BOOT/BOOT${EFI_NAMES[board.architecture]}.EFI`]],
    async boot(shell, _, { volume, path }) {
      const [program, tree, name] = [
        shell.env.getHex("kernel_addr_r"),
        shell.env.getHex("fdt_addr_r"),
        shell.env.get("fdtfile"),
      ];
      if (program === undefined) return FAILURE;
      const found = name && ["/dtb/", "/", "/dtb/current/"].find((folder) => volume.exists(folder + name));
      const trees = found && tree !== undefined && loadFrom(shell, volume, found + name, tree) ? [hex(tree)] : [];
      loadFrom(shell, volume, path, program);
      return shell.call(["bootefi", hex(program), ...trees]);
    },
  },
];
