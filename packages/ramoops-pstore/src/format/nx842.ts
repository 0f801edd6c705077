import { DecompressError, type Decompressor, type Fault } from "@dryboot/compression";

// IBM's 842: each operation makes 8 bytes, from literals and from indexes into rings of earlier output.

const OPERATIONS = { index8: 25, repeat: 27, zeros: 28, shortData: 29, end: 30 };
/** An operation below 25 is two digits in base 5, one for each half. The others say which 2-byte pieces are indexes. */
const INDEX_4 = 4;
const INDEX_BITS: Readonly<Record<number, number>> = { 2: 8, 4: 9, 8: 8 };

/** CRC-32 with the most significant bit first, from zero and not inverted. */
function checksum(bytes: readonly number[]): number {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte << 24;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c1_1db7 : 0);
  }
  return crc >>> 0;
}

export const un842: Decompressor = (input, { limit, name }) => {
  const output: number[] = [];
  let position = 0;
  const fail = (fault: Fault, reason: string): never => {
    throw new DecompressError(fault, `842: ${reason}`, { file: name, offset: position >> 3 }, Uint8Array.from(output));
  };
  const bits = (count: number) => {
    let value = 0;
    for (const end = position + count; position < end; position++) {
      const byte = input[position >> 3] ?? fail("truncated", "the data ends early");
      value = 2 * value + ((byte >> (7 - (position & 7))) & 1);
    }
    return value;
  };
  const put = (byte = 0) => (output.length < limit ? output.push(byte) : fail("too-large", "it unpacks to too much"));
  const literals = (count: number) => {
    for (let i = 0; i < count; i++) put(bits(8));
  };
  const copy = (from: number, count: number) => {
    if (from < 0) fail("corrupt", "an index points before the start");
    for (let i = 0; i < count; i++) put(output[from + i]);
  };
  const indexed = (size: number) => {
    const width = INDEX_BITS[size] ?? 0;
    const [ring, done] = [size << width, output.length & ~7];
    const place = done - (done % ring) + bits(width) * size;
    copy(place < done ? place : place - ring, size);
  };
  const half = (digit: number) => {
    if (digit === INDEX_4) indexed(4);
    else for (const piece of [2, 1]) (digit & piece ? indexed : literals)(2);
  };

  for (let operation = bits(5); operation !== OPERATIONS.end; operation = bits(5)) {
    if (operation < OPERATIONS.index8) for (const digit of [Math.floor(operation / 5), operation % 5]) half(digit);
    else if (operation === OPERATIONS.index8) indexed(8);
    else if (operation === OPERATIONS.repeat) copy(output.length - 8, 8 * (bits(6) + 1));
    else if (operation === OPERATIONS.zeros) for (let i = 0; i < 8; i++) put(0);
    else if (operation === OPERATIONS.shortData) literals(bits(3));
    else fail("corrupt", "unknown operation");
  }
  if (bits(32) !== checksum(output)) fail("checksum", "the CRC is wrong");
  return Uint8Array.from(output);
};
