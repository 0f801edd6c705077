import type { Core } from "../model/core.ts";
import { Cell } from "../model/layout.ts";
import { Bo, branchTarget, crfD, crfS, crm, RC, rA, rB, rD } from "./fields.ts";
import { D, type Instruction, LINK, LINK_ABSOLUTE, op, X } from "./instruction.ts";

function isTaken({ regs }: Core, word: number): boolean {
  const bo = rD(word);
  if (!(bo & Bo.KEEP_CTR)) {
    regs.set(Cell.CTR, regs.get(Cell.CTR) - 1);
    if ((regs.get(Cell.CTR) === 0) !== ((bo & Bo.IF_ZERO) !== 0)) return false;
  }
  return (bo & Bo.ALWAYS) !== 0 || regs.crBit(rA(word)) === (bo & Bo.IF_TRUE ? 1 : 0);
}

/** Whether a `FlowObserver` hears of a branch. */
export const isObserved = (word: number): boolean => word >>> 26 !== 16 || (word & RC) !== 0;

function branch(core: Core, word: number, target: number, taken: boolean): void {
  const link = word & RC ? core.next >>> 0 : undefined;
  if (link !== undefined) core.regs.set(Cell.LR, link);
  if (!taken) return;
  core.next = target & ~3;
  if (isObserved(word)) core.observer?.branch(core.next >>> 0, link);
}

/** The truth table of each is part of its opcode: bit `2 * a + b` of this is the result. */
export const truthTable = (word: number): number => (word >>> 6) & 15;

const crLogical = (name: string, extended: number) =>
  op(name, X(19, extended), "crbD,crbA,crbB", ({ regs }, word) => {
    const result = (truthTable(word) >> (2 * regs.crBit(rA(word)) + regs.crBit(rB(word)))) & 1;
    const [field, shift] = [Cell.CR + (rD(word) >> 2), 3 - (rD(word) & 3)];
    regs.set(field, (regs.get(field) & ~(1 << shift)) | (result << shift));
  });

export const CR_LOGICAL = {
  crnor: 33,
  crandc: 129,
  crxor: 193,
  crnand: 225,
  crand: 257,
  creqv: 289,
  crorc: 417,
  cror: 449,
};

export const branchInstructions: readonly Instruction[] = [
  op("b", D(18, LINK_ABSOLUTE), "target", (core, w) => branch(core, w, branchTarget(w, core.pc), true)),
  op("bc", D(16, LINK_ABSOLUTE), "bo,bi,target", (core, w) =>
    branch(core, w, branchTarget(w, core.pc), isTaken(core, w)),
  ),
  op("bclr", X(19, 16, LINK), "bo,bi", (core, w) => branch(core, w, core.regs.get(Cell.LR), isTaken(core, w))),
  op("bcctr", X(19, 528, LINK), "bo,bi", (core, w) => branch(core, w, core.regs.get(Cell.CTR), isTaken(core, w))),

  ...Object.entries(CR_LOGICAL).map(([name, extended]) => crLogical(name, extended)),
  op("mcrf", X(19, 0), "crfD,crfS", ({ regs }, w) => regs.set(Cell.CR + crfD(w), regs.get(Cell.CR + crfS(w)))),
  op("mfcr", X(31, 19), "rD", ({ regs }, w) => regs.set(rD(w), regs.cr)),
  op("mtcrf", X(31, 144), "crm,rD", ({ regs }, w) => regs.setCr(regs.get(rD(w)), crm(w))),
  op("mcrxr", X(31, 512), "crfD", ({ regs }, w) => {
    regs.set(Cell.CR + crfD(w), regs.xer >>> 28);
    regs.xer &= 0x0fffffff;
  }),
];
