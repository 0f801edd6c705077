// Short random programs whose every result the architecture defines, and a Linux program that runs them.
import { hex, type Random, viewOf } from "@dryboot/bytes";
import { disassemble } from "../src/index.ts";
import { branchInstructions } from "../src/isa/branch.ts";
import { floatInstructions } from "../src/isa/float.ts";
import type { Instruction } from "../src/isa/instruction.ts";
import { integerInstructions } from "../src/isa/integer.ts";
import { loadStoreInstructions } from "../src/isa/load-store.ts";
import { instructions } from "../src/isa/table.ts";
import { randomDouble, randomInteger, randomWord } from "./random-code.ts";

/** A state in memory. r31 points to it, and loads and stores go through r29 and r30 to its `data`. */
export const State = { GPRS: 0, CR: 32, XER: 36, CTR: 40, FPSCR: 48, FPRS: 56, DATA: 128, SIZE: 224 } as const;

export interface Sequence {
  readonly before: Uint8Array;
  readonly words: readonly number[];
}

const named = (name: string) => instructions.find((row) => row.name === name) as Instruction;
const without = (rows: readonly Instruction[], pattern: RegExp) => rows.filter(({ name }) => !pattern.test(name));
const addi = (rD: number, rA: number, value: number) => ((14 << 26) | (rD << 21) | (rA << 16) | value) >>> 0;

function transfer(random: Random, row: Instruction): number[] {
  const step = /^(l|st)f|warx|wcx/.test(row.name) ? 4 : 1;
  const offset = step * random.below(32 / step);
  const many = /^(l|st)sw/.test(row.name) ? { rD: random.below(4), nb: 1 + random.below(16) } : {};
  const word = randomWord(random, row, { rA: 30, rB: 29, d: offset, ...many });
  const reserve = row.name === "stwcx." ? [randomWord(random, named("lwarx"), { rA: 30, rB: 29 })] : [];
  // The second store finds no reservation.
  return [addi(30, 31, State.DATA), addi(29, 0, offset), ...reserve, word, ...reserve.map(() => word)];
}

/** A branch over one instruction. */
const skip = (random: Random) => [
  randomWord(random, named("bc"), { target: 2, bo: random.pick([0, 2, 4, 8, 10, 12, 16, 18, 20]) }),
  randomWord(random, named("addi")),
];

const INTEGER = without([...integerInstructions, ...branchInstructions], /^(tw|b)/);
const TRANSFERS = without(loadStoreInstructions, /^ec|mw$|^lwarx|^stfs/);

export function integerWords(random: Random): number[] {
  return Array.from({ length: 10 }, () => {
    if (random.chance(0.1)) return skip(random);
    return random.chance(0.25) ? transfer(random, random.pick(TRANSFERS)) : randomWord(random, random.pick(INTEGER));
  }).flat();
}

/** Left out: estimates, and moves that enable exceptions or touch FR and FX, which QEMU keeps in its own way. */
const FLOAT = without(floatInstructions, /^(fres|frsqrte|mffs)/);
const HARMLESS = { crbD: [1, 2, 14, 16, 19], field: [4], crfS: [1, 2, 4, 5], fm: [0x08] };

/** QEMU 7.2 negates before it rounds, and the architecture after, which shows when rounding up or down. */
export function floatWords(random: Random, directed: boolean, single: boolean): number[] {
  const rows = directed ? without(FLOAT, /^fnm/) : FLOAT;
  const harmless = () =>
    Object.fromEntries(Object.entries(HARMLESS).map(([name, values]) => [name, random.pick(values)]));
  const store = single ? transfer(random, named(random.pick(["stfs", "stfsu", "stfsx", "stfsux"]))) : [];
  return [
    ...store,
    ...Array.from({ length: 1 + random.below(3) }, () => randomWord(random, random.pick(rows), harmless())),
  ];
}

export function randomState(random: Random, single: boolean, fpscr: number): Uint8Array {
  const bytes = random.bytes(State.SIZE);
  const view = viewOf(bytes);
  for (let r = 0; r < 8; r++) {
    view.setUint32(State.GPRS + 4 * r, randomInteger(random));
    view.setBigUint64(State.FPRS + 8 * r, randomDouble(random, single));
  }
  view.setUint32(State.XER, (random.uint32() & 0xe0000000) | random.below(17));
  view.setUint32(State.CTR, random.below(3));
  view.setBigUint64(State.FPSCR, BigInt(fpscr));
  return bytes;
}

const eight = (line: (r: number) => string) => Array.from({ length: 8 }, (_, r) => line(r)).join("\n");

/** Runs each sequence from its state, and writes the states that come of them. It wants `states.bin`. */
export const harness = (sequences: readonly Sequence[]): string => `
  .globl _start
load:
  lfd 0,${State.FPSCR}(31); mtfsf 255,0
  lwz 0,${State.CR}(31); mtcr 0; lwz 0,${State.XER}(31); mtxer 0; lwz 0,${State.CTR}(31); mtctr 0
  ${eight((r) => `lwz ${r},${4 * r}(31); lfd ${r},${State.FPRS + 8 * r}(31)`)}
  blr
save:
  ${eight((r) => `stw ${r},${4 * r}(31); stfd ${r},${State.FPRS + 8 * r}(31)`)}
  mfcr 0; stw 0,${State.CR}(31); mfxer 0; stw 0,${State.XER}(31); mfctr 0; stw 0,${State.CTR}(31)
  mffs 0; li 3,${State.FPSCR + 4}; stfiwx 0,3,31
  addi 31,31,${State.SIZE}
  blr
_start:
  lis 31,states@ha; addi 31,31,states@l
  ${sequences.map(({ words }) => `bl load; .long ${words.join()}; bl save`).join("\n")}
  li 0,4; li 3,1; lis 4,states@ha; addi 4,4,states@l; subf 5,4,31; sc
  li 0,1; li 3,0; sc
  .data
  .balign 4096
states: .incbin "states.bin"
`;

/** A state as lines that a failing test can show side by side. */
export function describeState(bytes: Uint8Array): string[] {
  const view = viewOf(bytes);
  const word = (name: string, offset: number) => `${name} ${hex(view.getUint32(offset), 8)}`;
  const long = (name: string, offset: number) => `${name} ${hex(view.getBigUint64(offset), 16)}`;
  return [
    ...Array.from({ length: 8 }, (_, r) => [word(`r${r}`, 4 * r), long(`f${r}`, State.FPRS + 8 * r)]).flat(),
    ...[word("cr", State.CR), word("xer", State.XER), word("ctr", State.CTR), word("fpscr", State.FPSCR + 4)],
    ...Array.from({ length: (State.SIZE - State.DATA) / 8 }, (_, i) => long(`data${8 * i}`, State.DATA + 8 * i)),
  ];
}

export const describeSequence = ({ before, words }: Sequence): string =>
  [...words.map((word) => disassemble(word)), "from", ...describeState(before)].join("\n");
