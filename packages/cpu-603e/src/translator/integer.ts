import { type Code, control, i32, i64 } from "@dryboot/wasm-emit";
import { crfD, OE, RC, rA, rB, rD, rotateMask, simm, uimm } from "../isa/fields.ts";
import { Cell } from "../model/layout.ts";
import { EQ, GT, LT } from "../model/registers.ts";
import { type Block, type Emitter, type Emitters, int, readCell, ZERO } from "./block.ts";

type Operation = (a: Code, b: Code, block: Block) => Code;

const not = (value: Code) => i32.xor(value, int(-1));

export const order = (less: Code, greater: Code): Code =>
  control.select(int(LT), control.select(int(GT), int(EQ), greater), less);

function compare(block: Block, field: number, a: Code, b: Code, signed = true): void {
  const [left, right] = [block.let(`left ${field}`, a), block.let(`right ${field}`, b)];
  const [less, greater] = [signed ? i32.lt_s : i32.lt_u, signed ? i32.gt_s : i32.gt_u];
  block.set(Cell.CR + field, i32.or(order(less(left, right), greater(left, right)), readCell(Cell.SO)));
  block.outcomes.set(field, [less(left, right), greater(left, right), i32.eq(left, right)]);
}

function finish(block: Block, target: number, result: Code, record: number): void {
  block.set(target, result);
  if (record) compare(block, 0, block.get(target), ZERO);
}

function addCarrying(block: Block, a: Code, b: Code, carry: Code): Code {
  const wide = i64.add(i64.add(i64.extend_i32_u(a), i64.extend_i32_u(b)), i64.extend_i32_u(carry));
  const sum = block.let("wide", wide, "i64");
  block.set(Cell.CA, i32.wrap_i64(i64.shr_u(sum, i64.const(32))));
  return i32.wrap_i64(sum);
}

const addExtended: Operation = (a, b, block) => addCarrying(block, a, b, block.get(Cell.CA));
const addWithCarryOut: Operation = (a, b, block) => addCarrying(block, a, b, ZERO);
const subtractWithCarryOut: Operation = (a, b, block) => addCarrying(block, not(a), b, int(1));

const highWord =
  (extend: typeof i64.extend_i32_s): Operation =>
  (a, b) =>
    i32.wrap_i64(i64.shr_u(i64.mul(extend(a), extend(b)), i64.const(32)));

/** WebAssembly traps on some divisions by 0 and -1. */
const dividing =
  (divide: Operation): Operation =>
  (a, b, block) => {
    block.bailIf(i32.le_u(i32.add(b, int(1)), int(1)));
    return divide(a, b, block);
  };

/** On 64 bits a count of 32 to 63 shifts everything out, as it must. */
const wideShift =
  (shift: typeof i64.shl): Operation =>
  (a, b) =>
    i32.wrap_i64(shift(i64.extend_i32_u(a), i64.extend_i32_u(b)));

const shiftRightAlgebraic: Operation = (a, count, block) => {
  const lost = i32.and(a, not(wideShift(i64.shl)(int(-1), count, block)));
  block.set(Cell.CA, i32.and(i32.lt_s(a, ZERO), i32.ne(lost, ZERO)));
  return i32.wrap_i64(i64.shr_s(i64.extend_i32_s(a), i64.extend_i32_u(count)));
};

/** Compilers never ask for overflow, so those forms are left to the interpreter. */
const arithmetic =
  (operation: Operation, unary = false): Emitter =>
  (block, w) => {
    if (w & OE) block.bailIf(int(1));
    finish(block, rD(w), operation(block.get(rA(w)), unary ? ZERO : block.get(rB(w)), block), w & RC);
  };

const immediate =
  (operation: Operation, record = 0): Emitter =>
  (block, w) =>
    finish(block, rD(w), operation(block.get(rA(w)), int(simm(w)), block), record);

export const plus = (block: Block, word: number, offset: Code): Code =>
  rA(word) === 0 ? offset : i32.add(block.get(rA(word)), offset);

const logical =
  (operation: Operation, second = (block: Block, w: number) => block.get(rB(w))): Emitter =>
  (block, w) =>
    finish(block, rA(w), operation(block.get(rD(w)), second(block, w), block), w & RC);

const unary = (operation: (a: Code) => Code) =>
  logical(
    (a) => operation(a),
    () => ZERO,
  );

const logicalImmediate =
  (operation: typeof i32.or, shift: number, record = 0): Emitter =>
  (block, w) =>
    finish(block, rA(w), operation(block.get(rD(w)), int(uimm(w) << shift)), record);

const rotated = (block: Block, w: number, count: Code) =>
  i32.and(i32.rotl(block.get(rD(w)), count), int(rotateMask(w)));

function trapIf(block: Block, w: number, b: Code): void {
  [i32.gt_u, i32.lt_u, i32.eq, i32.gt_s, i32.lt_s].forEach((holds, bit) => {
    if (rD(w) & (1 << bit)) block.bailIf(holds(block.get(rA(w)), b));
  });
}

export const integerEmitters: Emitters = {
  addi: (block, w) => (rA(w) === 0 ? block.set(rD(w), int(simm(w))) : block.setNear(rD(w), rA(w), simm(w))),
  addis: (block, w) => block.set(rD(w), plus(block, w, int(w << 16))),
  addic: immediate(addWithCarryOut),
  "addic.": immediate(addWithCarryOut, RC),
  subfic: immediate(subtractWithCarryOut),
  mulli: immediate((a, b) => i32.mul(a, b)),

  add: arithmetic((a, b) => i32.add(a, b)),
  addc: arithmetic(addWithCarryOut),
  adde: arithmetic(addExtended),
  addme: arithmetic((a, _, block) => addExtended(a, int(-1), block), true),
  addze: arithmetic(addExtended, true),
  subf: arithmetic((a, b) => i32.sub(b, a)),
  subfc: arithmetic(subtractWithCarryOut),
  subfe: arithmetic((a, b, block) => addExtended(not(a), b, block)),
  subfme: arithmetic((a, _, block) => addExtended(not(a), int(-1), block), true),
  subfze: arithmetic((a, zero, block) => addExtended(not(a), zero, block), true),
  neg: arithmetic((a, zero) => i32.sub(zero, a), true),
  mullw: arithmetic((a, b) => i32.mul(a, b)),
  mulhw: arithmetic(highWord(i64.extend_i32_s)),
  mulhwu: arithmetic(highWord(i64.extend_i32_u)),
  divw: arithmetic(dividing((a, b) => i32.div_s(a, b))),
  divwu: arithmetic(dividing((a, b) => i32.div_u(a, b))),

  ori: logicalImmediate(i32.or, 0),
  oris: logicalImmediate(i32.or, 16),
  xori: logicalImmediate(i32.xor, 0),
  xoris: logicalImmediate(i32.xor, 16),
  "andi.": logicalImmediate(i32.and, 0, RC),
  "andis.": logicalImmediate(i32.and, 16, RC),

  and: logical((a, b) => i32.and(a, b)),
  andc: logical((a, b) => i32.and(a, not(b))),
  nand: logical((a, b) => not(i32.and(a, b))),
  or: logical((a, b) => i32.or(a, b)),
  orc: logical((a, b) => i32.or(a, not(b))),
  nor: logical((a, b) => not(i32.or(a, b))),
  xor: logical((a, b) => i32.xor(a, b)),
  eqv: logical((a, b) => not(i32.xor(a, b))),
  extsb: unary(i32.extend8_s),
  extsh: unary(i32.extend16_s),
  cntlzw: unary(i32.clz),
  slw: logical(wideShift(i64.shl)),
  srw: logical(wideShift(i64.shr_u)),
  sraw: logical(shiftRightAlgebraic),
  srawi: logical(shiftRightAlgebraic, (_, w) => int(rB(w))),

  rlwinm: (block, w) => finish(block, rA(w), rotated(block, w, int(rB(w))), w & RC),
  rlwnm: (block, w) => finish(block, rA(w), rotated(block, w, block.get(rB(w))), w & RC),
  rlwimi(block, w) {
    const background = i32.and(block.get(rA(w)), int(~rotateMask(w)));
    finish(block, rA(w), i32.or(rotated(block, w, int(rB(w))), background), w & RC);
  },

  cmpw: (block, w) => compare(block, crfD(w), block.get(rA(w)), block.get(rB(w))),
  cmpwi: (block, w) => compare(block, crfD(w), block.get(rA(w)), int(simm(w))),
  cmplw: (block, w) => compare(block, crfD(w), block.get(rA(w)), block.get(rB(w)), false),
  cmplwi: (block, w) => compare(block, crfD(w), block.get(rA(w)), int(uimm(w)), false),

  tw: (block, w) => trapIf(block, w, block.get(rB(w))),
  twi: (block, w) => trapIf(block, w, int(simm(w))),
};
