import { branchInstructions } from "./branch.ts";
import { floatInstructions } from "./float.ts";
import type { Instruction } from "./instruction.ts";
import { integerInstructions } from "./integer.ts";
import { loadStoreInstructions } from "./load-store.ts";
import { systemInstructions } from "./system.ts";

/** The 603e's instruction set. The decoder, the interpreter, the disassembler and the translator all start here. */
export const instructions: readonly Instruction[] = [
  ...integerInstructions,
  ...branchInstructions,
  ...loadStoreInstructions,
  ...floatInstructions,
  ...systemInstructions,
];

/** By primary and extended opcode: 0 until first asked, then one more than the index of the row. */
const rows = new Uint8Array(1 << 16);

export function decode(word: number): Instruction | undefined {
  const key = ((word >>> 16) & 0xfc00) | ((word >>> 1) & 0x3ff);
  const row = rows[key] || findRow(key, word);
  return row === 0 ? undefined : instructions[row - 1];
}

function findRow(key: number, word: number): number {
  const row = instructions.findIndex(({ bits, mask }) => (word & mask) === bits) + 1;
  rows[key] = row;
  return row;
}
