import { hex } from "@dryboot/bytes";
import type { Cpu603e } from "../cpu.ts";
import { disassemble } from "../isa/disassemble.ts";
import type { RegisterName } from "../model/named-registers.ts";
import type { SymbolTable } from "./symbols.ts";

const SHOWN: readonly RegisterName[] = [
  ...(["pc", "lr", "ctr", "cr", "msr", "xer", "srr0", "srr1", "dar", "dsisr", "hid0", "sdr1"] as const),
  ...Array.from({ length: 32 }, (_, number) => `r${number}` as const),
];

/** The registers and the last few instructions, for a person. */
export function dumpProcessor(cpu: Cpu603e, symbols?: SymbolTable): string {
  const registers = SHOWN.map(
    (name, i) => `${name.padStart(7)} ${hex(cpu.get(name), 8)}${i % 4 === 3 ? "\n" : ""}`,
  ).join("");
  const instructions = cpu.history.map(({ address, word }) => {
    const line = `  ${hex(address, 8)}  ${hex(word, 8)}  ${disassemble(word, address).padEnd(28)}`;
    return `${(line + (symbols?.describe(address) ?? "")).trimEnd()}\n`;
  });
  return `Registers:\n${registers}Last instructions:\n${instructions.join("") || "  none\n"}`;
}
