// Types the same lines into real U-Boot 2023.01 under QEMU and into a dryboot board that is described like it.
import { closeSync, fstatSync, openSync, readFileSync, readSync } from "node:fs";
import { Board, type BoardDescription, builtinBoard, runConsole } from "@dryboot/boards";
import type { ByteSource } from "@dryboot/bytes";
import { type Handoff, ScriptedTerminal } from "@dryboot/ucmd-core";
import { type QemuArchitecture, RealUboot } from "./qemu.ts";

export interface BootCase {
  readonly lines: readonly string[];
  readonly architecture?: QemuArchitecture;
  /** A raw image, as `virtio 0`. */
  readonly disk?: string;
  /** Files that are in RAM from the start, by address. */
  readonly files?: ReadonlyMap<number, string>;
}

/** Gives both the same addresses, and ceilings below U-Boot's own memory, whose size depends on the build. */
const SETUP = [
  "setenv fdt_addr_r 48000000; setenv fdtoverlay_addr_r 48400000; setenv ramdisk_addr_r 48800000",
  "setenv fdt_high 70000000; setenv initrd_high 70000000; setenv fdt_addr; setenv bootm_size",
  "setenv kernel_comp_addr_r; setenv kernel_comp_size; setenv board qemu-arm; setenv ethaddr 52:54:00:12:34:56",
];

const LEFT = /(Starting kernel \.\.\.\n\n|resetting \.\.\.\n)[\s\S]*/;

/** Takes out times, the build's name, and help text, which is each project's own. */
const comparable = (exchange: string) =>
  exchange
    .replace(LEFT, "$1")
    .replace(/ in \d+ ms( \([^)]*\))?/g, "")
    .replace(/(\w+) - [^\n]*\n\nUsage:\n[\s\S]*/, "$1 (usage)\n")
    .replace(/(u-boot,version = )".*"/, "$1VERSION")
    .replace(/^(off_dt_strings|size_dt_struct):.*(?=[\s\S]*VERSION)/gm, "$1")
    .replace(/=> $/, "");

async function onQemu({ lines, architecture, disk, files }: BootCase): Promise<string[]> {
  const uboot = await RealUboot.start({ architecture, disks: disk ? [disk] : [], files, keepReturns: true });
  const exchanges: string[] = [];
  try {
    for (const line of [...SETUP, ...lines]) {
      exchanges.push(await uboot.type(line, new RegExp(`\\n.*(?<!=)=> $|${LEFT.source}`)));
      if (LEFT.test(exchanges.at(-1) ?? "")) break;
    }
  } finally {
    uboot.stop();
  }
  return exchanges;
}

function qemuBoard(architecture: QemuArchitecture = "arm64"): BoardDescription {
  const generic = builtinBoard(`generic-${architecture}`);
  return {
    ...generic,
    uboot: "2023.01",
    ram: [{ base: 0x4000_0000, size: 1 << 30 }],
    console: { maxArgs: 16, lineSize: 512 },
    boot: {
      compression: ["gzip", "lzma", "lz4"],
      overlays: false,
      fitBestMatch: true,
      maxKernelSize: (architecture === "arm" ? 64 : 128) << 20,
      controlTree: { model: "linux,dummy-virt", compatible: ["linux,dummy-virt"] },
    },
  };
}

async function onDryboot({ lines, architecture, disk, files }: BootCase) {
  const file = disk === undefined ? undefined : openSync(disk, "r");
  const media: Record<string, ByteSource> = {};
  if (file !== undefined) {
    const readInto = (offset: number, target: Uint8Array) => void readSync(file, target, 0, target.length, offset);
    media.virtio0 = { size: fstatSync(file).size, readInto };
  }
  const printed: string[] = [];
  const terminal = new ScriptedTerminal((text) => printed.push(text), [...SETUP, ...lines]);
  try {
    const ending = await runConsole(new Board(qemuBoard(architecture), { media }), terminal, {
      quiet: true,
      onPower({ shell }) {
        for (const [address, path] of files ?? []) shell.memory.load(address, readFileSync(path), path);
      },
    });
    const exchanges = printed
      .join("")
      .replace(LEFT, "$1")
      .split(/(?<!=)=> (?!$)/)
      .slice(1);
    return { exchanges, handoff: ending.outcome === "handoff" ? ending.handoff : undefined };
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

/** Both consoles, up to the start of a kernel or a reset, and dryboot's hand-off. */
export async function compareBoot(test: BootCase): Promise<{ real: string; dryboot: string; handoff?: Handoff }> {
  const [real, { exchanges, handoff }] = [await onQemu(test), await onDryboot(test)];
  const join = (parts: string[]) => parts.slice(SETUP.length).map(comparable).join("=> ");
  return { real: join(real), dryboot: join(exchanges), handoff };
}
