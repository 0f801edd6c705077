// Exact arithmetic on big integers, rounded once. It is slow, and the reference for the translator's fast paths.
import {
  type Exact,
  fromNumber,
  INFINITY,
  isInfinite,
  isNan,
  isNegative,
  isSignalling,
  isZero,
  type Precision,
  QUIET,
  SIGN,
  SINGLE,
  signed,
  toNumber,
  unpack,
} from "./format.ts";
import { Fpscr, Rounding } from "./fpscr.ts";
import { type Outcome, round, roundAt } from "./round.ts";

export const ONE = fromNumber(1);

const invalid = (flags: number): Outcome => ({ bits: INFINITY | QUIET, flags });
const exactly = (bits: bigint): Outcome => ({ bits, flags: 0 });

/** The first NaN among the operands is the result. */
function propagate(operands: readonly bigint[], precision: Precision, flags = 0): Outcome | undefined {
  const nan = operands.find(isNan);
  if (nan === undefined) return undefined;
  const bits = (precision === SINGLE ? (nan >> 29n) << 29n : nan) | QUIET;
  return { bits, flags: flags | (operands.some(isSignalling) ? Fpscr.VXSNAN : 0) };
}

function sum(a: Exact, b: Exact, fpscr: number): Exact {
  const exponent = Math.min(a.exponent, b.exponent);
  const scaled = (x: Exact) => (x.negative ? -x.magnitude : x.magnitude) << BigInt(x.exponent - exponent);
  const total = scaled(a) + scaled(b);
  const zeroIsNegative = a.negative === b.negative ? a.negative : (fpscr & Fpscr.RN) === Rounding.DOWN;
  return { negative: total === 0n ? zeroIsNegative : total < 0n, magnitude: total < 0n ? -total : total, exponent };
}

/** Changes the sign of all but a NaN. */
export const negate = (bits: bigint): bigint => (isNan(bits) ? bits : bits ^ SIGN);

/** `a * c + b`, or with no `b` the product alone. */
export function multiplyAdd(a: bigint, c: bigint, b: bigint | undefined, precision: Precision, fpscr: number): Outcome {
  const meaningless = (isInfinite(a) && isZero(c)) || (isZero(a) && isInfinite(c));
  const nan = propagate([a, b ?? 0n, c], precision, meaningless ? Fpscr.VXIMZ : 0);
  if (nan) return nan;
  if (meaningless) return invalid(Fpscr.VXIMZ);
  const negative = isNegative(a ^ c);
  if (isInfinite(a) || isInfinite(c)) {
    return b === signed(!negative, INFINITY) ? invalid(Fpscr.VXISI) : exactly(signed(negative, INFINITY));
  }
  if (b !== undefined && isInfinite(b)) return exactly(b);
  const [x, y] = [unpack(a), unpack(c)];
  const product = { negative, magnitude: x.magnitude * y.magnitude, exponent: x.exponent + y.exponent };
  return round(b === undefined ? product : sum(product, unpack(b), fpscr), precision, fpscr);
}

export function divide(a: bigint, b: bigint, precision: Precision, fpscr: number): Outcome {
  const nan = propagate([a, b], precision);
  if (nan) return nan;
  const negative = isNegative(a ^ b);
  if (isInfinite(a)) return isInfinite(b) ? invalid(Fpscr.VXIDI) : exactly(signed(negative, INFINITY));
  if (isInfinite(b)) return exactly(signed(negative, 0n));
  if (isZero(b)) return isZero(a) ? invalid(Fpscr.VXZDZ) : { bits: signed(negative, INFINITY), flags: Fpscr.ZX };
  // Enough digits for any pair of operands, and a last one that says whether there was a remainder.
  const [x, y, extra] = [unpack(a), unpack(b), 110];
  const dividend = x.magnitude << BigInt(extra);
  const magnitude = ((dividend / y.magnitude) << 1n) | (dividend % y.magnitude === 0n ? 0n : 1n);
  return round({ negative, magnitude, exponent: x.exponent - y.exponent - extra - 1 }, precision, fpscr);
}

/** The chip gives an estimate good to five bits. This is the full result. */
export function reciprocalSquareRoot(b: bigint, precision: Precision): Outcome {
  const nan = propagate([b], precision);
  if (nan) return nan;
  if (isZero(b)) return { bits: b | INFINITY, flags: Fpscr.ZX };
  return isNegative(b) ? invalid(Fpscr.VXSQRT) : exactly(fromNumber(1 / Math.sqrt(toNumber(b))));
}

/** The result is in the low word. The high word is undefined: as in QEMU, it extends the sign of all but a NaN. */
export function toInteger(b: bigint, rounding: number): Outcome {
  const limit = isNegative(b) || isNan(b) ? 0x80000000n : 0x7fffffffn;
  const { value, flags } = roundAt(unpack(b), 0, rounding);
  const magnitude = value.magnitude << BigInt(value.exponent);
  if (isNan(b)) return { bits: limit, flags: Fpscr.VXCVI | (isSignalling(b) ? Fpscr.VXSNAN : 0) };
  const kept = magnitude > limit ? limit : magnitude;
  return { bits: BigInt.asUintN(64, value.negative ? -kept : kept), flags: magnitude > limit ? Fpscr.VXCVI : flags };
}
