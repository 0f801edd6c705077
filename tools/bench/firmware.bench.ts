import { execFileSync, spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { bestTimes, executable, type Figure } from "./measure.ts";

const SOURCE = join(import.meta.dirname, "firmware/compute.c");
const FLAGS =
  "-O2 -mcpu=603e -nostdlib -static -fno-pie -no-pie -ffreestanding -fno-stack-protector -Wl,--build-id=none -Wl,-Ttext=0x100000";
const UARTS = { dryboot: 0xfc004500, qemu: 0x800003f8 };
const DONE = " done";

const PROGRAMS = [
  { what: "603e: CRC, sieve, sort, matrices, calls and floating point", parts: 63, rounds: 80 },
  { what: "603e: floating point alone", parts: 32, rounds: 400 },
];

/** Runs a process until it has printed its result. */
function result([command = "", ...args]: readonly string[]): Promise<string> {
  const child = spawn(command, args, { stdio: ["ignore", "pipe", "inherit"] });
  let printed = "";
  return new Promise((resolve, reject) => {
    child.stdout.on("data", (bytes) => {
      printed += bytes;
      if (printed.includes(DONE)) child.kill("SIGKILL");
    });
    child.on("error", reject).on("close", () => {
      if (printed.includes(DONE)) resolve(printed.slice(0, printed.indexOf(DONE)));
      else reject(new Error(`${command} printed ${printed}`));
    });
  });
}

export async function run(scratch: string): Promise<Figure[]> {
  // QEMU's PReP machine wants a ROM, but its loader sets the program counter past it.
  const rom = join(scratch, "empty.rom");
  writeFileSync(rom, new Uint8Array(4096));
  const figures: Figure[] = [];
  for (const { what, parts, rounds } of PROGRAMS) {
    const [ours = "", theirs] = Object.entries(UARTS).map(([name, uart]) => {
      const [file, macros] = [join(scratch, name), `-DUART=${uart}u -DPARTS=${parts} -DROUNDS=${rounds}`];
      execFileSync("powerpc-linux-gnu-gcc", [...`${FLAGS} ${macros}`.split(" "), SOURCE, "-o", file]);
      return file;
    });
    const machine =
      "-M 40p -cpu 603e -nodefaults -display none -chardev stdio,id=line -device isa-serial,chardev=line".split(" ");
    const commands = [
      [process.execPath, executable, "firmware", ours, "--until", DONE],
      ["qemu-system-ppc", ...machine, "-bios", rom, "-device", `loader,file=${theirs},cpu-num=0`],
    ];
    const results = new Set<string>();
    const sides = commands.map((command) => async () => results.add(await result(command)));
    const [here = 0, qemu = 0] = await bestTimes(3, sides);
    if (results.size !== 1) throw new Error(`the results differ: ${[...results].join(", ")}`);
    figures.push({
      what,
      dryboot: `${(here / 1000).toFixed(2)} s`,
      peer: `qemu-system-ppc: ${(qemu / 1000).toFixed(2)} s`,
      ratio: `${(qemu / here).toFixed(2)}x`,
      target: "0.25x",
      met: qemu / here >= 0.25,
    });
  }
  return figures;
}
