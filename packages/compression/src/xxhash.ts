import { viewOf } from "@dryboot/bytes";

const [A, B, C, D, E] = [0x9e3779b1, 0x85ebca77, 0xc2b2ae3d, 0x27d4eb2f, 0x165667b1];
const rotate = (value: number, bits: number) => (value << bits) | (value >>> (32 - bits));

/** XXH32 with seed 0, the checksum of LZ4 frames. */
export function xxh32(bytes: Uint8Array): number {
  const view = viewOf(bytes);
  const striped = bytes.length - (bytes.length % 16);
  let hash = striped > 0 ? 0 : E;
  for (const [lane, seed] of striped > 0 ? [A + B, B, 0, -A].entries() : []) {
    let sum = seed | 0;
    for (let i = 4 * lane; i < striped; i += 16)
      sum = Math.imul(rotate(sum + Math.imul(view.getInt32(i, true), B), 13), A);
    hash += rotate(sum, [1, 7, 12, 18][lane] ?? 0);
  }
  hash += bytes.length;
  let i = striped;
  for (; i + 4 <= bytes.length; i += 4) hash = Math.imul(rotate(hash + Math.imul(view.getInt32(i, true), C), 17), D);
  for (; i < bytes.length; i++) hash = Math.imul(rotate(hash + Math.imul(view.getUint8(i), E), 11), A);
  hash = Math.imul(hash ^ (hash >>> 15), B);
  hash = Math.imul(hash ^ (hash >>> 13), C);
  return (hash ^ (hash >>> 16)) >>> 0;
}

const P1 = 0x9e3779b185ebca87n;
const P2 = 0xc2b2ae3d27d4eb4fn;
const P3 = 0x165667b19e3779f9n;
const P4 = 0x85ebca77c2b2ae63n;
const P5 = 0x27d4eb2f165667c5n;
const wrap = (value: bigint) => BigInt.asUintN(64, value);
const rotate64 = (value: bigint, bits: bigint) => wrap(wrap(value) << bits) | (wrap(value) >> (64n - bits));
const round = (sum: bigint, word: bigint) => wrap(rotate64(sum + wrap(word * P2), 31n) * P1);

/** XXH64 with seed 0. Its low half is the checksum of Zstandard frames. */
export function xxh64(bytes: Uint8Array): bigint {
  const view = viewOf(bytes);
  const striped = bytes.length - (bytes.length % 32);
  let hash = P5;
  if (striped > 0) {
    const lanes = [P1 + P2, P2, 0n, -P1].map((seed, lane) => {
      let sum = wrap(seed);
      for (let i = 8 * lane; i < striped; i += 32) sum = round(sum, view.getBigUint64(i, true));
      return sum;
    });
    hash = lanes.reduce((sum, lane, i) => sum + rotate64(lane, [1n, 7n, 12n, 18n][i] ?? 0n), 0n);
    for (const lane of lanes) hash = wrap((hash ^ round(0n, lane)) * P1 + P4);
  }
  hash += BigInt(bytes.length);
  let i = striped;
  for (; i + 8 <= bytes.length; i += 8) hash = rotate64(hash ^ round(0n, view.getBigUint64(i, true)), 27n) * P1 + P4;
  for (; i + 4 <= bytes.length; i += 4) hash = rotate64(hash ^ (BigInt(view.getUint32(i, true)) * P1), 23n) * P2 + P3;
  for (; i < bytes.length; i++) hash = rotate64(hash ^ (BigInt(view.getUint8(i)) * P5), 11n) * P1;
  hash = wrap(hash);
  hash = wrap((hash ^ (hash >> 33n)) * P2);
  hash = wrap((hash ^ (hash >> 29n)) * P3);
  return hash ^ (hash >> 32n);
}
