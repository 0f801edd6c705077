// Floating-point values are held as the 64 bits of a double, so that a NaN keeps its payload.

export const SIGN = 1n << 63n;
export const INFINITY = 0x7ffn << 52n;
export const QUIET = 1n << 51n;
const FRACTION = (1n << 52n) - 1n;

export interface Precision {
  readonly digits: number;
  /** Of the smallest and the largest normal number. */
  readonly minExponent: number;
  readonly maxExponent: number;
  /** What an enabled overflow or underflow moves the exponent by. */
  readonly wrap: number;
}

export const DOUBLE: Precision = { digits: 53, minExponent: -1022, maxExponent: 1023, wrap: 1536 };
export const SINGLE: Precision = { digits: 24, minExponent: -126, maxExponent: 127, wrap: 192 };

/** A finite number with no rounding: `magnitude` times two to the power of `exponent`. */
export interface Exact {
  readonly negative: boolean;
  readonly magnitude: bigint;
  readonly exponent: number;
}

export const isNegative = (bits: bigint): boolean => bits >= SIGN;
export const isZero = (bits: bigint): boolean => (bits & ~SIGN) === 0n;
export const isInfinite = (bits: bigint): boolean => (bits & ~SIGN) === INFINITY;
export const isNan = (bits: bigint): boolean => (bits & ~SIGN) > INFINITY;
export const isSignalling = (bits: bigint): boolean => isNan(bits) && !(bits & QUIET);
export const signed = (negative: boolean, bits: bigint): bigint => (negative ? bits | SIGN : bits);

const scratch = new DataView(new ArrayBuffer(8));

export function toNumber(bits: bigint): number {
  scratch.setBigUint64(0, bits);
  return scratch.getFloat64(0);
}

export function fromNumber(value: number): bigint {
  scratch.setFloat64(0, value);
  return scratch.getBigUint64(0);
}

export function bitLength(value: bigint): number {
  const digits = value.toString(16);
  return 4 * digits.length + 28 - Math.clz32(Number.parseInt(digits.charAt(0), 16));
}

export function unpack(bits: bigint): Exact {
  const biased = Number((bits & ~SIGN) >> 52n);
  const magnitude = (bits & FRACTION) | (biased === 0 ? 0n : 1n << 52n);
  return { negative: isNegative(bits), magnitude, exponent: Math.max(biased, 1) - 1075 };
}

/** The bits of a number that a double can hold. */
export function pack({ negative, magnitude, exponent }: Exact): bigint {
  if (magnitude === 0n) return signed(negative, 0n);
  const last = Math.max(exponent + bitLength(magnitude) - 53, -1074);
  // The leading one carries into the exponent.
  return signed(negative, (BigInt(last + 1074) << 52n) + (magnitude << BigInt(exponent - last)));
}

/** FPRF, in the low five bits. */
export function classify(bits: bigint, precision: Precision): number {
  if (isNan(bits)) return 0b10001;
  if (isZero(bits)) return isNegative(bits) ? 0b10010 : 0b00010;
  const side = isNegative(bits) ? 0b01000 : 0b00100;
  if (isInfinite(bits)) return side | 1;
  return Math.abs(toNumber(bits)) < 2 ** precision.minExponent ? side | 0b10000 : side;
}

/** A single as `lfs` loads it. */
export function widen(single: number): bigint {
  if (((single >>> 23) & 0xff) === 0xff) return signed(single < 0, INFINITY | (BigInt(single & 0x7fffff) << 29n));
  scratch.setInt32(0, single);
  return fromNumber(scratch.getFloat32(0));
}

/** A double as `stfs` stores it: bits are picked, and nothing is rounded. */
export function narrow(bits: bigint): number {
  const { negative, magnitude, exponent } = unpack(bits);
  if (exponent + 52 < SINGLE.minExponent)
    return (negative ? 1 << 31 : 0) | Number(magnitude >> BigInt(-149 - exponent));
  return Number(((bits >> 32n) & 0xc0000000n) | ((bits >> 29n) & 0x3fffffffn)) | 0;
}
