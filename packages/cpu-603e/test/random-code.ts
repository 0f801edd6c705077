import type { Random } from "@dryboot/bytes";
import { fromNumber } from "../src/float/format.ts";
import type { Instruction } from "../src/isa/instruction.ts";

const EDGES = [0, 1, 2, -1, -2, 31, 32, 33, 63, 64, 0x7fff, 0x8000, 0xffff, 0x7fffffff, -0x80000000, -0x7fffffff];

export const randomInteger = (random: Random): number =>
  (random.chance(0.4) ? random.pick(EDGES) : random.uint32() >> random.pick([0, 0, 8, 24])) >>> 0;

// biome-ignore format: a table
const FLOAT_EDGES = [
  0, 1, 0.5, 1.5, 2.5, 3, 0.1, Infinity, 2 ** 31, 2 ** 31 - 1, 2 ** 31 - 0.5, 2 ** 24 + 1, 2 ** 53, 1 + 2 ** -52,
  1 + 2 ** -24, 2 ** -126, 2 ** -149, 2 ** 127, 2 ** -1022, Number.MIN_VALUE, Number.MAX_VALUE,
];
const NANS = [0x7ff8000000000000n, 0x7ff8123400000000n, 0x7ff4000000000000n, 0x7ff0123400000000n];

/** The bits of a double. Edges and near misses are common. */
export function randomDouble(random: Random, single = false): bigint {
  const fraction = () => (random.uint32() + random.uint32() / 2 ** 32) / 2 ** 32;
  const scaled = (range: number) => (1 + fraction()) * 2 ** (random.below(2 * range) - range);
  const kinds = [() => random.pick(FLOAT_EDGES), () => random.below(100), () => scaled(4), () => scaled(40)];
  const value = random.chance(0.1) ? scaled(random.pick([150, 1070])) : random.pick(kinds)();
  const bits = random.chance(0.04) ? random.pick(NANS) : fromNumber(single ? Math.fround(value) : value);
  return random.chance(0.4) ? bits | (1n << 63n) : bits;
}

/** The lowest bit and the width of each operand. */
// biome-ignore format: a table
const FIELDS: Readonly<Record<string, readonly [number, number]>> = {
  rD: [21, 5], rA: [16, 5], rB: [11, 5], fD: [21, 5], fA: [16, 5], fB: [11, 5], fC: [6, 5],
  crfD: [23, 3], crfS: [18, 3], crbD: [21, 5], crbA: [16, 5], crbB: [11, 5], crm: [12, 8], fm: [17, 8],
  d: [0, 16], simm: [0, 16], uimm: [0, 16], sh: [11, 5], mb: [6, 5], me: [1, 5], nb: [11, 5], to: [21, 5],
  bo: [21, 5], bi: [16, 5], target: [2, 14], field: [23, 3], imm: [12, 4], sr: [16, 4], spr: [11, 10],
};

/** A word for a row of the opcode table. Operands that are not `given` are random, with registers below `registers`. */
export function randomWord(
  random: Random,
  row: Instruction,
  given: Record<string, number> = {},
  registers = 8,
): number {
  let word = row.bits | (row.name === "stwcx." ? 1 : row.name === "sc" ? 2 : 0);
  for (const [bit, letter] of row.suffixes) if (letter !== "a" && random.chance(0.4)) word |= bit;
  for (const operand of row.operands.match(/\w+/g) ?? []) {
    const [shift, width] = operand === "target" && row.name === "b" ? [2, 24] : (FIELDS[operand] ?? [0, 0]);
    const any = /^[rf][A-D]$/.test(operand)
      ? random.below(registers)
      : width === 16
        ? randomInteger(random)
        : random.uint32();
    word |= ((given[operand] ?? any) & (2 ** width - 1)) << shift;
  }
  return word >>> 0;
}

/** An SPR's number as the field holds it. */
export const sprField = (number: number): number => ((number & 31) << 5) | (number >> 5);
