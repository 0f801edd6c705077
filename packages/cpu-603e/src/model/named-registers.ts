import { summarise } from "../float/fpscr.ts";
import type { Core } from "./core.ts";
import { Cell } from "./layout.ts";
import { READ_TBL, READ_TBU, Spr, type SprName } from "./sprs.ts";

export type RegisterName = `r${number}` | `sr${number}` | "pc" | "msr" | "cr" | "fpscr" | SprName;

interface Accessors {
  get(core: Core): number;
  set(core: Core, value: number): void;
}

const cell = (index: number, clean = (value: number) => value): Accessors => ({
  get: ({ regs }) => regs.get(index),
  set: ({ regs }, value) => regs.set(index, clean(value)),
});

const segment = (number: number): Accessors => ({
  get: ({ mmu }) => mmu.segment(number),
  set: ({ mmu }, value) => mmu.setSegment(number, value),
});

const special = (number: number, readAs = number): Accessors => ({
  get: (core) => core.readSpr(readAs),
  set: (core, value) => core.writeSpr(number, value),
});

const numbered = (prefix: string, length: number, make: (number: number) => Accessors) =>
  Array.from({ length }, (_, number) => [prefix + number, make(number)] as const);

const REGISTERS = new Map<string, Accessors>([
  ...numbered("r", 32, cell),
  ...numbered("sr", 16, segment),
  ...Object.entries(Spr).map(([name, number]) => [name, special(number)] as const),
  ["tbl", special(Spr.tbl, READ_TBL)],
  ["tbu", special(Spr.tbu, READ_TBU)],
  ["pc", cell(Cell.PC, (address) => address & ~3)],
  ["fpscr", cell(Cell.FPSCR, summarise)],
  ["msr", { get: (core) => core.msr, set: (core, value) => core.setMsr(value) }],
  ["cr", { get: ({ regs }) => regs.cr, set: ({ regs }, value) => regs.setCr(value) }],
]);

export const registerNames = [...REGISTERS.keys()] as readonly RegisterName[];

export function namedRegister(name: RegisterName): Accessors {
  const register = REGISTERS.get(name);
  if (!register) throw new RangeError(`the 603e has no register ${name}`);
  return register;
}
