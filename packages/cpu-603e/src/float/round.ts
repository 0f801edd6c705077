import { bitLength, DOUBLE, type Exact, INFINITY, type Precision, pack, signed } from "./format.ts";
import { Fpscr, Rounding } from "./fpscr.ts";

/** A result, and the bits of FPSCR that it sets. */
export interface Outcome {
  readonly bits: bigint;
  readonly flags: number;
}

const roundsAway = (negative: boolean, rounding: number) => rounding === (negative ? Rounding.DOWN : Rounding.UP);

/** Rounds to a multiple of two to the power of `last`. */
export function roundAt(exact: Exact, last: number, rounding: number): { value: Exact; flags: number } {
  if (last <= exact.exponent) return { value: exact, flags: 0 };
  const shift = BigInt(last - exact.exponent);
  const kept = exact.magnitude >> shift;
  const [lost, half] = [exact.magnitude - (kept << shift), 1n << (shift - 1n)];
  const up =
    rounding === Rounding.NEAREST
      ? lost > half || (lost === half && (kept & 1n) === 1n)
      : lost !== 0n && roundsAway(exact.negative, rounding);
  return {
    value: { negative: exact.negative, magnitude: up ? kept + 1n : kept, exponent: last },
    flags: (lost === 0n ? 0 : Fpscr.FI | Fpscr.XX) | (up ? Fpscr.FR : 0),
  };
}

const leadingExponent = ({ magnitude, exponent }: Exact) => exponent + bitLength(magnitude) - 1;

/** Rounds as FPSCR says. Underflow is judged before rounding, and overflow after. */
export function round(exact: Exact, precision: Precision, fpscr: number): Outcome {
  if (exact.magnitude === 0n) return { bits: pack(exact), flags: 0 };
  const { digits, minExponent, maxExponent, wrap } = precision;
  const rounding = fpscr & Fpscr.RN;
  const leading = leadingExponent(exact);
  if (leading < minExponent && !(fpscr & Fpscr.UE && leading + wrap >= DOUBLE.minExponent)) {
    const { value, flags } = roundAt(exact, minExponent - digits + 1, rounding);
    return { bits: pack(value), flags: flags ? flags | Fpscr.UX : 0 };
  }
  const { value, flags } = roundAt(exact, leading - digits + 1, rounding);
  const wrapped = (by: number) => pack({ ...value, exponent: value.exponent + by });
  if (leading < minExponent) return { bits: wrapped(wrap), flags: flags | Fpscr.UX };
  if (leadingExponent(value) <= maxExponent) return { bits: pack(value), flags };
  if (fpscr & Fpscr.OE && leading - wrap < DOUBLE.maxExponent) return { bits: wrapped(-wrap), flags: flags | Fpscr.OX };

  const { negative } = exact;
  const largest = { negative, magnitude: (1n << BigInt(digits)) - 1n, exponent: maxExponent - digits + 1 };
  const infinite = rounding === Rounding.NEAREST || roundsAway(negative, rounding);
  return { bits: infinite ? signed(negative, INFINITY) : pack(largest), flags: Fpscr.OX | Fpscr.XX | Fpscr.FI };
}
