// U-Boot reads numbers leniently: it takes the digits it can and ignores the rest, so `12zz` is 0x12 and `zz` is 0.

export interface ScannedNumber {
  /** Wrapped to 64 bits. */
  readonly value: bigint;
  /** The index of the first character that was not used. */
  readonly end: number;
}

function digitAt(text: string, index: number): number {
  // Reading past the end would take the engine off its fast path.
  const code = index < text.length ? text.charCodeAt(index) : 0;
  if (code >= 0x30 && code <= 0x39) return code - 0x30;
  const letter = code | 0x20;
  return letter >= 0x61 && letter <= 0x66 ? letter - 0x57 : 99;
}

/** Reads an unsigned number. `0x` means hexadecimal in any base; base 0 also takes a leading 0 as octal. */
export function scanNumber(text: string, base: 0 | 8 | 10 | 16, start = 0): ScannedNumber {
  const zero = digitAt(text, start) === 0;
  const prefixed = zero && start + 1 < text.length && (text.charCodeAt(start + 1) | 0x20) === 0x78;
  const radix = prefixed ? 16 : base || (zero ? 8 : 10);
  let end = prefixed ? start + 2 : start;
  let small = 0;
  let digit = digitAt(text, end);
  for (; small < 2 ** 48 && digit < radix; digit = digitAt(text, ++end)) small = small * radix + digit;
  let value = small < 2 ** 31 ? BigInt(small | 0) : BigInt(small);
  for (; digit < radix; digit = digitAt(text, ++end)) value = BigInt.asUintN(64, value * BigInt(radix) + BigInt(digit));
  return { value, end };
}

/** A value wrapped to an unsigned word of 32 or 64 bits. Most fit already, and wrapping is slow. */
export const toWord = (bits: number, value: bigint): bigint =>
  value >= 0n && value <= 0xffffffffn ? value : BigInt.asUintN(bits, value);

/** As `scanNumber`, with an optional minus sign. */
export function parseSigned(text: string, base: 0 | 10 | 16): bigint {
  return text.startsWith("-") ? -scanNumber(text, base, 1).value : scanNumber(text, base).value;
}

/** An address, size or count. It is exact up to 2^53. */
export const parseHex = (text = ""): number => Number(scanNumber(text, 16).value);

export const parseDecimal = (text = ""): number => Number(scanNumber(text, 10).value);

/** A number that must be the whole of `text`. */
export function parseWhole(text: string, base: 0 | 10 | 16): number | undefined {
  const { value, end } = scanNumber(text, base);
  return end > 0 && end === text.length ? Number(value) : undefined;
}
