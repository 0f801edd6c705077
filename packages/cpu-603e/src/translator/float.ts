// The host rounds to nearest, as firmware nearly always asks, but gives no flags. They follow from the rounding error,
// which a few more operations find exactly (Knuth's two-sum, Dekker's product). All else bails to the interpreter.
import { type Code, control, f32, f64, i32, i64 } from "@dryboot/wasm-emit";
import { SIGN } from "../float/format.ts";
import { ENABLES, Fpscr } from "../float/fpscr.ts";
import { crfD, RC, rA, rB, rC, rD } from "../isa/fields.ts";
import { Cell, FPRS } from "../model/layout.ts";
import { Msr } from "../model/registers.ts";
import { type Block, type Emitter, type Emitters, int, ZERO } from "./block.ts";
import { order } from "./integer.ts";
import { readMsr } from "./system.ts";

/** A double, and something with the sign of what rounding left out of it. */
type Rounded = [value: Code, error: Code];
type Operation = (block: Block, word: number) => Rounded;

const NONE = f64.const(0);
/** Between these, no step of finding an error underflows or overflows. */
const [TINY, HUGE] = [f64.const(2 ** -800), f64.const(2 ** 1000)];

export const fpr = (number: number): Code => f64.load(ZERO, FPRS + 8 * number);
export const fprBits = (number: number): Code => i64.load(ZERO, FPRS + 8 * number);
export const setFpr = (block: Block, number: number, value: Code): void =>
  block.add(f64.store(ZERO, value, FPRS + 8 * number));
export const setFprBits = (block: Block, number: number, bits: Code): void =>
  block.add(i64.store(ZERO, bits, FPRS + 8 * number));

export const needFpu = (block: Block): void => block.bailOnceIf("fpu", () => i32.eqz(i32.and(readMsr, int(Msr.FP))));

function needPlainMode(block: Block): void {
  needFpu(block);
  block.bailOnceIf("mode", () => i32.and(block.get(Cell.FPSCR), int(ENABLES | Fpscr.RN)));
}

const keep = (block: Block, name: string, value: Code) => block.let(name, value, "f64");
const isZero = (value: Code) => f64.eq(value, NONE);
const isNotZero = (value: Code) => f64.ne(value, NONE);
const isTiny = (value: Code) => f64.lt(f64.abs(value), TINY);
const firstNotZero = (a: Code, b: Code) => control.select(b, a, isZero(a));

function twoSum(block: Block, name: string, a: Code, b: Code): Rounded {
  const sum = keep(block, name, f64.add(a, b));
  const ofB = keep(block, "part", f64.sub(sum, a));
  return [sum, keep(block, `${name} error`, f64.add(f64.sub(a, f64.sub(sum, ofB)), f64.sub(b, ofB)))];
}

function split(block: Block, name: string, value: Code): [Code, Code] {
  const scaled = keep(block, "part", f64.mul(value, f64.const(2 ** 27 + 1)));
  const high = keep(block, `${name} high`, f64.sub(scaled, f64.sub(scaled, value)));
  return [high, keep(block, `${name} low`, f64.sub(value, high))];
}

function twoProduct(block: Block, a: Code, b: Code): Rounded {
  const product = keep(block, "product", f64.mul(a, b));
  block.add(control.if(isTiny(product), block.bail(i32.and(isNotZero(a), isNotZero(b)))));
  const [[aHigh, aLow], [bHigh, bLow]] = [split(block, "a", a), split(block, "b", b)];
  const parts = [f64.mul(aHigh, bLow), f64.mul(aLow, bHigh), f64.mul(aLow, bLow)];
  const error = parts.reduce((sum, part) => f64.add(sum, part), f64.sub(f64.mul(aHigh, bHigh), product));
  return [product, keep(block, "product error", error)];
}

const operand = (block: Block, name: string, number: number, sign = 1) =>
  keep(block, name, sign < 0 ? f64.neg(fpr(number)) : fpr(number));

const add =
  (sign: number): Operation =>
  (block, w) =>
    twoSum(block, "sum", operand(block, "a", rA(w)), operand(block, "b", rB(w), sign));

const multiply: Operation = (block, w) => twoProduct(block, operand(block, "a", rA(w)), operand(block, "c", rC(w)));

const divide: Operation = (block, w) => {
  const [a, b] = [operand(block, "a", rA(w)), operand(block, "b", rB(w))];
  const quotient = keep(block, "quotient", f64.div(a, b));
  block.bailIf(i32.and(isTiny(quotient), isNotZero(a)));
  const [product, error] = twoProduct(block, quotient, b);
  const remainder = f64.sub(f64.sub(a, product), error);
  return [quotient, keep(block, "error", f64.mul(remainder, f64.copysign(f64.const(1), b)))];
};

const multiplyAdd =
  (addendSign: number, resultSign: number): Operation =>
  (block, w) => {
    const [product, productError] = multiply(block, w);
    const [sum, sumError] = twoSum(block, "sum", product, operand(block, "b", rB(w), addendSign));
    const [tail, tailError] = twoSum(block, "tail", sumError, productError);
    const [total, totalError] = twoSum(block, "total", sum, tail);
    // The last scrap matters to the result only if the total lay exactly between two doubles.
    const step = f64.add(totalError, totalError);
    const tie = i32.and(isNotZero(totalError), f64.eq(f64.sub(f64.add(total, step), total), step));
    block.bailIf(i32.and(tie, isNotZero(tailError)));
    const signed = (value: Code) => (resultSign < 0 ? f64.neg(value) : value);
    // Adding a tail of zero would lose the sign of a zero.
    const value = keep(block, "fused", signed(control.select(sum, total, isZero(tail))));
    return [value, keep(block, "error", signed(firstNotZero(totalError, tailError)))];
  };

/** Rounding twice is right unless the first rounding lands exactly between two singles. */
function toSingle(block: Block, [value, error]: Rounded): Rounded {
  const dropped = i32.and(i32.wrap_i64(i64.reinterpret_f64(value)), int(0x1fffffff));
  block.bailIf(i32.and(i32.eq(dropped, int(0x10000000)), isNotZero(error)));
  block.bailIf(i32.eqz(f64.lt(f64.abs(error), HUGE)));
  const single = keep(block, "single", f64.promote_f32(f32.demote_f64(value)));
  return [single, keep(block, "single error", firstNotZero(f64.sub(value, single), error))];
}

function record(block: Block, word: number): void {
  if (word & RC) block.set(Cell.CR + 1, i32.shr_u(block.get(Cell.FPSCR), int(28)));
}

/** Sets FR, FI, XX and FX, and replaces `mask` with `bits`. */
function setFlags(block: Block, word: number, [value, error]: Rounded, mask = 0, bits = ZERO): void {
  const old = block.get(Cell.FPSCR);
  const first = i32.shl(i32.and(i32.xor(old, int(Fpscr.XX)), int(Fpscr.XX)), int(6));
  const grew = i32.shl(i32.xor(f64.lt(error, NONE), f64.lt(value, NONE)), int(18));
  const inexact = control.select(i32.or(i32.or(first, int(Fpscr.FI | Fpscr.XX)), grew), ZERO, isNotZero(error));
  block.set(Cell.FPSCR, i32.or(i32.and(old, int(~(mask | Fpscr.FR | Fpscr.FI))), i32.or(inexact, bits)));
  record(block, word);
}

const arithmetic =
  (operation: Operation, single: boolean): Emitter =>
  (block, w) => {
    needPlainMode(block);
    const [value, error] = single ? toSingle(block, operation(block, w)) : operation(block, w);
    const size = keep(block, "size", f64.abs(value));
    block.bailIf(i32.eqz(f64.lt(f64.add(size, f64.abs(error)), HUGE)));
    const small = f64.le(size, single ? f64.const(2 ** -126) : TINY);
    block.add(control.if(small, block.bail(i32.or(isNotZero(value), isNotZero(error)))));
    const negative = i32.wrap_i64(i64.shr_u(i64.reinterpret_f64(value), i64.const(63)));
    const kind = control.select(i32.or(i32.shl(negative, int(4)), int(2)), i32.shl(int(4), negative), isZero(value));
    setFpr(block, rD(w), value);
    setFlags(block, w, [value, error], Fpscr.FPRF, i32.shl(kind, int(12)));
  };

const bothPrecisions = (name: string, operation: Operation): Emitters => ({
  [name]: arithmetic(operation, false),
  [`${name}s`]: arithmetic(operation, true),
});

const toInteger =
  (round: typeof f64.trunc): Emitter =>
  (block, w) => {
    needPlainMode(block);
    const b = operand(block, "b", rB(w));
    block.bailIf(i32.eqz(f64.lt(f64.abs(b), f64.const(2 ** 31 - 1))));
    const whole = keep(block, "whole", round(b));
    setFprBits(block, rD(w), i64.trunc_sat_f64_s(whole));
    setFlags(block, w, [b, f64.sub(b, whole)]);
  };

const move =
  (bits: (word: number) => Code): Emitter =>
  (block, w) => {
    needFpu(block);
    setFprBits(block, rD(w), bits(w));
    record(block, w);
  };

const compare: Emitter = (block, w) => {
  needPlainMode(block);
  const [a, b] = [operand(block, "a", rA(w)), operand(block, "b", rB(w))];
  block.bailIf(i32.or(f64.ne(a, a), f64.ne(b, b)));
  block.set(Cell.CR + crfD(w), order(f64.lt(a, b), f64.gt(a, b)));
  const others = i32.and(block.get(Cell.FPSCR), int(~Fpscr.FPCC));
  block.set(Cell.FPSCR, i32.or(others, i32.shl(block.get(Cell.CR + crfD(w)), int(12))));
};

export const floatEmitters: Emitters = {
  ...bothPrecisions("fadd", add(1)),
  ...bothPrecisions("fsub", add(-1)),
  ...bothPrecisions("fmul", multiply),
  ...bothPrecisions("fdiv", divide),
  ...bothPrecisions("fmadd", multiplyAdd(1, 1)),
  ...bothPrecisions("fmsub", multiplyAdd(-1, 1)),
  ...bothPrecisions("fnmadd", multiplyAdd(1, -1)),
  ...bothPrecisions("fnmsub", multiplyAdd(-1, -1)),
  frsp: arithmetic((block, w) => [operand(block, "b", rB(w)), NONE], true),
  fctiw: toInteger(f64.nearest),
  fctiwz: toInteger(f64.trunc),
  fmr: move((w) => fprBits(rB(w))),
  fneg: move((w) => i64.xor(fprBits(rB(w)), i64.const(SIGN))),
  fabs: move((w) => i64.and(fprBits(rB(w)), i64.const(~SIGN))),
  fnabs: move((w) => i64.or(fprBits(rB(w)), i64.const(SIGN))),
  fsel: move((w) => control.select(fprBits(rC(w)), fprBits(rB(w)), f64.ge(fpr(rA(w)), NONE))),
  fcmpu: compare,
  fcmpo: compare,
};
