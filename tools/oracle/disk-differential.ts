// Runs the same lines on a disk image in real U-Boot and in dryboot. Both keep what they write.
import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Board, builtinBoard, startPowerCycle } from "@dryboot/boards";
import { readAt, sourceOf } from "@dryboot/bytes";
import type { UbootVersion } from "@dryboot/ucmd-core";
import { sh } from "../testing/index.ts";
import { RealUboot } from "./qemu.ts";

export interface Peer {
  readonly version: UbootVersion;
  /** The built-in board that is like it, and the interface of its disk. */
  readonly board: string;
  readonly interface: string;
  /** Two addresses, each with room for a whole disk. */
  readonly addresses: readonly [string, string];
  /** What its configuration adds or leaves out. It is taken from both consoles. */
  readonly ignored: RegExp;
  /** What each line prints. */
  run(image: string, lines: readonly string[]): Promise<string[]>;
}

export const qemuPeer: Peer = {
  version: "2023.01",
  board: "generic-arm64",
  interface: "virtio",
  addresses: ["41000000", "45000000"],
  ignored: /^\t\t\(.*\)\n/gm,
  async run(image, lines) {
    const uboot = await RealUboot.start({ disks: [image], keepWrites: true });
    try {
      const printed: string[] = [];
      for (const line of lines) printed.push((await uboot.type(line, /\n.*(?<!=)=> $/)).replace(/^.*\n|=> $/g, ""));
      return printed;
    } finally {
      uboot.stop();
    }
  },
};

/** U-Boot's sandbox build, at this path. */
export const sandboxPeer = (program: string): Peer => ({
  version: "2026.07",
  board: "sandbox",
  interface: "mmc",
  addresses: ["1000000", "5000000"],
  // Its log puts the function's name, padded to 20 columns, before each message.
  ignored: /(?:(?=[ \w]{20}\() *\w+|\w{20,})\(\) /g,
  async run(image, lines) {
    const cwd = dirname(image);
    const tree = `/dts-v1/; / { binman {}; mmc0 { compatible = "sandbox,mmc"; filename = "${image}"; }; };`;
    writeFileSync(join(cwd, "sandbox.dts"), tree);
    sh("dtc -q -o sandbox.dtb sandbox.dts", cwd);
    const script = ["true", ...lines].join("\necho @@@\n");
    const options = { cwd, encoding: "latin1", timeout: 60_000 } as const;
    const { stdout } = spawnSync(program, ["-d", "sandbox.dtb", "-c", script], options);
    return stdout.replaceAll("\r", "").split("@@@\n").slice(1);
  },
});

/** Takes out times, the disk's own name, and help text, which is each project's own. */
const comparable = (printed: string) =>
  printed
    .replace(/ in \d+ ms( \([^)]*\))?/g, "")
    .replace(/([\w-]+) - [^\n]*\n\nUsage:\n[\s\S]*?(?=^\d+\n$(?![\s\S])|$(?![\s\S]))/m, "$1 (usage)\n")
    .replace(/\S+(?= VirtIO Block Device)/g, "VENDOR");

/** In a line, `@` is the interface, and `$a` and `$b` are addresses. Each result is a transcript and the disk after it. */
export async function compareDisk(peer: Peer, image: string, script: readonly string[]) {
  const [a, b] = peer.addresses;
  const lines = [
    `setenv a ${a}; setenv b ${b}`,
    ...script.map((line) => `${line.replaceAll("@", peer.interface)}; echo $?`),
  ];
  const transcript = (printed: readonly string[]) =>
    lines
      .map((line, i) => `=> ${line}\n${comparable((printed[i] ?? "(nothing)\n").replace(peer.ignored, ""))}`)
      .join("");

  const [before, copy] = [readFileSync(image), `${image}.real`];
  writeFileSync(copy, before);
  const real = { console: transcript(await peer.run(copy, lines)), disk: new Uint8Array(readFileSync(copy)) };

  const slot = `${peer.interface}0`;
  const board = new Board(builtinBoard(peer.board), { uboot: peer.version, media: { [slot]: sourceOf(before) } });
  const { observe } = await startPowerCycle(board);
  await observe(({ start }) => start({ quiet: true }).then(() => 0));
  const printed: string[] = [];
  for (const line of lines) printed.push((await observe(({ shell }) => shell.runScript(line))).report.console);
  return { real, dryboot: { console: transcript(printed), disk: readAt(board.state.find(slot) ?? sourceOf(before)) } };
}
