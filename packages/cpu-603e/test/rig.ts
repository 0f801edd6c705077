import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { concatBytes } from "@dryboot/bytes";
import { AddressSpace, Clock, Line, SECOND } from "@dryboot/register-bus";
import { sh } from "#testing";
import { Cpu603e, type CpuOptions, Msr, ProcessorRam, readElf } from "../src/index.ts";

export const GCC = "powerpc-linux-gnu-gcc";
export const FREESTANDING = "-mcpu=603e -nostdlib -static -fno-pie -no-pie -ffreestanding -Wl,--build-id=none";

/** How often code runs before it is translated, for each way of running it. */
export const ENGINES = Object.entries({ interpreter: Infinity, translator: 0 });

/** A processor with RAM at 0, and translation off. */
export function makeRig(options: Partial<CpuOptions> = {}, size = 1 << 20) {
  const [ram, clock, interrupt] = [new ProcessorRam(size), new Clock(), new Line()];
  const bus = new AddressSpace({ addressBits: 32, byteOrder: "big" });
  bus.map(0, ram);
  const cpu = new Cpu603e({ ram, bus, clock, interrupt, ...options });
  cpu.set("msr", Msr.FP | Msr.ME);
  const load = (file: Uint8Array) => {
    const program = readElf(file);
    for (const { address, bytes } of program.segments) ram.writeBytes(address, bytes);
    cpu.set("pc", program.entry);
    return program;
  };
  return { cpu, ram, bus, clock, interrupt, load };
}

/** An ELF file with the text at address 0, where the exception vectors are, and its entry at `_start`. */
export function assemble(folder: string, text: string): Uint8Array {
  writeFileSync(join(folder, "code.s"), `.globl _start\n${text}\n`);
  sh(`${GCC} ${FREESTANDING} -Wa,-mregnames -Wl,-Ttext=0 code.s -o code.elf`, folder);
  return readFileSync(join(folder, "code.elf"));
}

const [SYSTEM_CALL, EXIT] = [0xc00, 1];

/** Runs a Linux program that only calls `write` and `exit`, in user mode. Returns what it wrote. */
export function runLikeLinux(file: Uint8Array, translateAfter: number): Uint8Array {
  const { cpu, load } = makeRig({ translateAfter }, 32 << 20);
  load(file);
  cpu.set("r1", 31 << 20);
  cpu.set("msr", Msr.FP | Msr.ME | Msr.PR);
  cpu.setBreakpoints([SYSTEM_CALL]);
  const written: Uint8Array[] = [];
  for (;;) {
    const stop = cpu.run(10 * SECOND);
    if (stop.reason !== "breakpoint") throw new Error(`the program stopped: ${JSON.stringify(stop)}`);
    if (cpu.get("r0") === EXIT) return concatBytes(written);
    written.push(cpu.peek(cpu.get("r4"), cpu.get("r5")));
    cpu.set("pc", cpu.get("srr0"));
    cpu.set("msr", cpu.get("srr1"));
  }
}
