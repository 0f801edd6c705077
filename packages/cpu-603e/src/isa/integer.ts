import { TRAP } from "../model/exceptions.ts";
import { Cell } from "../model/layout.ts";
import type { Registers } from "../model/registers.ts";
import { crfD, OE, RC, rA, rB, rD, rotateMask, simm, uimm } from "./fields.ts";
import { D, type Encoding, type Instruction, op, RECORD, X, XO } from "./instruction.ts";

type Operation = (a: number, b: number, regs: Registers) => number;

/** Sets CA. Returns the exact signed sum. */
function addCarrying(regs: Registers, a: number, b: number, carry: number): number {
  regs.set(Cell.CA, (a >>> 0) + (b >>> 0) + carry > 0xffffffff ? 1 : 0);
  return a + b + carry;
}

const addExtended: Operation = (a, b, regs) => addCarrying(regs, a, b, regs.get(Cell.CA));
const highWord = (a: number, b: number) => Number(BigInt.asIntN(32, (BigInt(a) * BigInt(b)) >> 32n));
const rotate = (value: number, count: number) => (value << count) | (value >>> (32 - (count & 31)));

/** Any result outside 32 bits stands for an overflow. This one has the low word `low`. */
const overflowed = (low: number) => low + 2 ** 32;

function multiply(a: number, b: number): number {
  const low = Math.imul(a, b);
  return low === a * b ? low : overflowed(low);
}

/** The architecture leaves a quotient by zero undefined. As in QEMU, it is the dividend. */
const divide: Operation = (a, b) => (b === 0 ? overflowed(a) : Math.trunc(a / b));
const divideUnsigned: Operation = (a, b) => (b === 0 ? overflowed(a) : ((a >>> 0) / (b >>> 0)) | 0);

function shiftRightAlgebraic(value: number, count: number, regs: Registers): number {
  const result = value >> Math.min(count, 31);
  regs.set(Cell.CA, value < 0 && (count > 31 || result << count !== value) ? 1 : 0);
  return result;
}

function finish(regs: Registers, target: number, result: number, record: boolean): void {
  regs.set(target, result);
  if (record) regs.compare(0, result | 0, 0);
}

const arithmetic = (name: string, encoding: Encoding, exact: Operation, operands = "rD,rA,rB") =>
  op(name, encoding, operands, ({ regs }, word) => {
    const result = exact(regs.get(rA(word)), regs.get(rB(word)), regs);
    if (word & OE) {
      regs.set(Cell.OV, result === (result | 0) ? 0 : 1);
      regs.set(Cell.SO, regs.get(Cell.SO) | regs.get(Cell.OV));
    }
    finish(regs, rD(word), result, (word & RC) !== 0);
  });

const immediate = (name: string, primary: number, operation: Operation) => {
  const record = name.endsWith(".");
  return op(name, D(primary), "rD,rA,simm", ({ regs }, word) =>
    finish(regs, rD(word), operation(regs.get(rA(word)), simm(word), regs), record),
  );
};

const addImmediate = (name: string, primary: number, shift: number) =>
  op(name, D(primary), "rD,rA,simm", ({ regs }, word) =>
    regs.set(rD(word), (rA(word) && regs.get(rA(word))) + (simm(word) << shift)),
  );

const logical = (name: string, extended: number, operation: Operation, operands = "rA,rD,rB") =>
  op(name, X(31, extended, RECORD), operands, ({ regs }, word) =>
    finish(regs, rA(word), operation(regs.get(rD(word)), regs.get(rB(word)), regs), (word & RC) !== 0),
  );

const logicalImmediate = (name: string, primary: number, operation: Operation) => {
  const record = name.endsWith(".");
  return op(name, D(primary), "rA,rD,uimm", ({ regs }, word) =>
    finish(regs, rA(word), operation(regs.get(rD(word)), uimm(word), regs), record),
  );
};

function rotateAndMask(regs: Registers, word: number, count: number, background: number): void {
  const mask = rotateMask(word);
  finish(regs, rA(word), (rotate(regs.get(rD(word)), count) & mask) | (background & ~mask), (word & RC) !== 0);
}

function trapIf(word: number, a: number, b: number): void {
  const signed = a < b ? 16 : a > b ? 8 : 4;
  const unsigned = a === b ? 0 : a >>> 0 < b >>> 0 ? 2 : 1;
  if (rD(word) & (signed | unsigned)) throw TRAP;
}

export const integerInstructions: readonly Instruction[] = [
  addImmediate("addi", 14, 0),
  addImmediate("addis", 15, 16),
  immediate("addic", 12, (a, b, regs) => addCarrying(regs, a, b, 0)),
  immediate("addic.", 13, (a, b, regs) => addCarrying(regs, a, b, 0)),
  immediate("subfic", 8, (a, b, regs) => addCarrying(regs, ~a, b, 1)),
  immediate("mulli", 7, multiply),

  arithmetic("add", XO(266), (a, b) => a + b),
  arithmetic("addc", XO(10), (a, b, regs) => addCarrying(regs, a, b, 0)),
  arithmetic("adde", XO(138), addExtended),
  arithmetic("addme", XO(234), (a, _, regs) => addExtended(a, -1, regs), "rD,rA"),
  arithmetic("addze", XO(202), (a, _, regs) => addExtended(a, 0, regs), "rD,rA"),
  arithmetic("subf", XO(40), (a, b) => b - a),
  arithmetic("subfc", XO(8), (a, b, regs) => addCarrying(regs, ~a, b, 1)),
  arithmetic("subfe", XO(136), (a, b, regs) => addExtended(~a, b, regs)),
  arithmetic("subfme", XO(232), (a, _, regs) => addExtended(~a, -1, regs), "rD,rA"),
  arithmetic("subfze", XO(200), (a, _, regs) => addExtended(~a, 0, regs), "rD,rA"),
  arithmetic("neg", XO(104), (a) => 0 - a, "rD,rA"),
  arithmetic("mullw", XO(235), multiply),
  arithmetic("mulhw", X(31, 75, RECORD), highWord),
  arithmetic("mulhwu", X(31, 11, RECORD), (a, b) => highWord(a >>> 0, b >>> 0)),
  arithmetic("divw", XO(491), divide),
  arithmetic("divwu", XO(459), divideUnsigned),

  logicalImmediate("ori", 24, (a, b) => a | b),
  logicalImmediate("oris", 25, (a, b) => a | (b << 16)),
  logicalImmediate("xori", 26, (a, b) => a ^ b),
  logicalImmediate("xoris", 27, (a, b) => a ^ (b << 16)),
  logicalImmediate("andi.", 28, (a, b) => a & b),
  logicalImmediate("andis.", 29, (a, b) => a & (b << 16)),

  logical("and", 28, (a, b) => a & b),
  logical("andc", 60, (a, b) => a & ~b),
  logical("nand", 476, (a, b) => ~(a & b)),
  logical("or", 444, (a, b) => a | b),
  logical("orc", 412, (a, b) => a | ~b),
  logical("nor", 124, (a, b) => ~(a | b)),
  logical("xor", 316, (a, b) => a ^ b),
  logical("eqv", 284, (a, b) => ~(a ^ b)),
  logical("extsb", 954, (a) => (a << 24) >> 24, "rA,rD"),
  logical("extsh", 922, (a) => (a << 16) >> 16, "rA,rD"),
  logical("cntlzw", 26, (a) => Math.clz32(a), "rA,rD"),
  logical("slw", 24, (a, b) => (b & 32 ? 0 : a << b)),
  logical("srw", 536, (a, b) => (b & 32 ? 0 : a >>> b)),
  logical("sraw", 792, (a, b, regs) => shiftRightAlgebraic(a, b & 63, regs)),
  op("srawi", X(31, 824, RECORD), "rA,rD,sh", ({ regs }, word) =>
    finish(regs, rA(word), shiftRightAlgebraic(regs.get(rD(word)), rB(word), regs), (word & RC) !== 0),
  ),

  op("rlwimi", D(20, RECORD), "rA,rD,sh,mb,me", ({ regs }, w) => rotateAndMask(regs, w, rB(w), regs.get(rA(w)))),
  op("rlwinm", D(21, RECORD), "rA,rD,sh,mb,me", ({ regs }, w) => rotateAndMask(regs, w, rB(w), 0)),
  op("rlwnm", D(23, RECORD), "rA,rD,rB,mb,me", ({ regs }, w) => rotateAndMask(regs, w, regs.get(rB(w)), 0)),

  op("cmpw", X(31, 0), "crfD,rA,rB", ({ regs }, w) => regs.compare(crfD(w), regs.get(rA(w)), regs.get(rB(w)))),
  op("cmpwi", D(11), "crfD,rA,simm", ({ regs }, w) => regs.compare(crfD(w), regs.get(rA(w)), simm(w))),
  op("cmplw", X(31, 32), "crfD,rA,rB", ({ regs }, w) =>
    regs.compare(crfD(w), regs.get(rA(w)) >>> 0, regs.get(rB(w)) >>> 0),
  ),
  op("cmplwi", D(10), "crfD,rA,uimm", ({ regs }, w) => regs.compare(crfD(w), regs.get(rA(w)) >>> 0, uimm(w))),

  op("tw", X(31, 4), "to,rA,rB", ({ regs }, w) => trapIf(w, regs.get(rA(w)), regs.get(rB(w)))),
  op("twi", D(3), "to,rA,simm", ({ regs }, w) => trapIf(w, regs.get(rA(w)), simm(w))),
];
