export function countOnes(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** How many bits differ from bytes filled with `value`. Counting stops once it is past `limit`. */
export function distanceFrom(value: number, bytes: Uint8Array, start: number, end: number, limit: number): number {
  let distance = 0;
  for (let i = start; i < end; i++) {
    const difference = (bytes[i] ?? 0) ^ value;
    if (difference === 0) continue;
    distance += countOnes(difference);
    if (distance > limit) break;
  }
  return distance;
}

export function xorInto(target: Uint8Array, source: ArrayLike<number>): Uint8Array {
  for (let i = 0; i < target.length; i++) target[i] = (target[i] ?? 0) ^ (source[i] ?? 0);
  return target;
}

export function flipBit(bytes: Uint8Array, bit: number): void {
  bytes[bit >> 3] = (bytes[bit >> 3] ?? 0) ^ (1 << (bit & 7));
}

/**
 * Completes a 256-row table of a linear function from its rows 1, 2, 4 ... 128.
 * A row is `width` words, and the table starts at the word `start`.
 */
export function spanTable(table: Int32Array, start: number, width: number): void {
  for (let value = 3; value < 256; value++) {
    const low = value & -value;
    if (low === value) continue;
    const [row, a, b] = [start + value * width, start + low * width, start + (value ^ low) * width];
    for (let i = 0; i < width; i++) table[row + i] = (table[a + i] ?? 0) ^ (table[b + i] ?? 0);
  }
}
