// Makes layouts, dumps and damage for the tests of the ECC and the dump tools.
import { concatBytes, sourceOf } from "@dryboot/bytes";
import { decodeDump, encodeDump } from "../src/dump.ts";
import { flipBit } from "../src/format/ecc/bits.ts";
import { degreeOf, isPrimitive, usualPolynomial } from "../src/format/ecc/field.ts";
import { dataOffset, eccBytesOf, rawOffset, strengthOf } from "../src/format/ecc/layout.ts";
import { pageLayout } from "../src/format/ecc/schemes.ts";

export const erased = (length) => new Uint8Array(length).fill(0xff);

async function collect(work) {
  const chunks = [];
  const report = await work({ write: (chunk) => chunks.push(chunk.slice()) });
  return { report, bytes: concatBytes(chunks) };
}

export const encode = async (data, layout, options = {}) =>
  (await collect((sink) => encodeDump(sourceOf(data, "data.bin"), layout, { ...options, sink }))).bytes;

export const decode = (raw, layout, options = {}) =>
  collect((sink) => decodeDump(sourceOf(raw, "raw.bin"), layout, { ...options, sink }));

/** Flips `count` different bits of one step of a raw page, a fifth of them in its ECC. */
export function flipStep(page, layout, step, count, random) {
  const { code, stepSize, covered, eccPositions } = layout;
  const ecc = eccPositions.slice(step * eccBytesOf(code));
  const eccBits = code.kind === "bch" ? code.strength * degreeOf(code.polynomial) : 16;
  const bits = new Set();
  while (bits.size < count) {
    if (random.chance(0.2)) {
      const bit = (random.below(eccBits + 8 * covered) - 8 * covered) ^ (code.bitOrder === "msb" ? 7 : 0);
      bits.add(8 * rawOffset(layout, bit < 0 ? ecc[0] + (bit >> 3) : ecc[bit >> 3]) + (bit & 7));
    } else {
      bits.add(8 * dataOffset(layout, step) + random.below(8 * stepSize));
    }
  }
  for (const bit of bits) flipBit(page, bit);
}

/** Flips up to the code's strength in every step, most often exactly that or nothing. Returns the number of flips. */
export function wear(raw, layout, random) {
  const [size, strength] = [layout.pageSize + layout.oobSize, strengthOf(layout.code)];
  let total = 0;
  for (let at = 0; at < raw.length; at += size) {
    for (let step = 0; step < layout.pageSize / layout.stepSize; step++) {
      const count = random.pick([0, strength, random.below(strength + 1)]);
      flipStep(raw.subarray(at, at + size), layout, step, count, random);
      total += count;
    }
  }
  return total;
}

/** Pages of noise, text, zeros and erased flash. */
export function mixedData(pages, pageSize, random) {
  const noise = () => random.bytes(pageSize);
  const text = () => noise().map((byte) => "etaoin shrdlu\n".charCodeAt(byte % 14));
  const kinds = [noise, noise, noise, text, text, () => new Uint8Array(pageSize), () => erased(pageSize)];
  return concatBytes(Array.from({ length: pages }, () => random.pick(kinds)()));
}

export function randomPolynomial(degree, random) {
  for (;;) {
    const polynomial = (1 << degree) | random.below(1 << degree) | 1;
    if (isPrimitive(polynomial)) return polynomial;
  }
}

/** Any geometry, code, strength, step, placement, polynomial, bit order and mask. */
export function randomLayout(random, { maxStrength = 24, otherPolynomials = 0.3 } = {}) {
  const pageSize = random.pick([2048, 2048, 4096, 8192]);
  const oobSize = pageSize / 32 + 2 * random.below(pageSize / 64);
  const isBch = random.chance(0.8);
  const stepSize = random.pick(isBch ? [256, 512, 512, 1024] : [256, 512]);
  const steps = pageSize / stepSize;
  const room = Math.floor((oobSize - 2) / steps);
  const degree = degreeOf(usualPolynomial(stepSize));
  const strength = 1 + random.below(Math.min(maxStrength, Math.floor((8 * (room - 2)) / degree)));
  const eccBytes = isBch ? Math.ceil((strength * degree) / 8) : 3;
  const slot = eccBytes + 2 + random.below(room - eccBytes - 1);
  const tight = { eccOffset: 2 + random.below(oobSize - 1 - steps * eccBytes) };
  const spaced = { eccStride: slot, eccOffset: 2 + random.below(oobSize - 1 - (steps - 1) * slot - eccBytes) };
  const interleaved = { interleave: slot, eccOffset: 2 + random.below(slot - eccBytes - 1) };
  const covered = Math.min(slot - eccBytes, 8);
  const covering = { covered, eccOffset: covered };
  const options = { stepSize, ...random.pick([{}, tight, spaced, interleaved, isBch ? covering : tight]) };
  if (!isBch) {
    const scheme = random.pick(["hamming", "hamming-smartmedia", "omap-ham1-hw"]);
    return pageLayout({ pageSize, oobSize }, scheme, { ...options, mask: random.pick(["erased", "none"]) });
  }
  return pageLayout({ pageSize, oobSize }, `bch${strength}`, {
    ...options,
    polynomial: random.chance(otherPolynomials) ? randomPolynomial(degree, random) : undefined,
    bitOrder: random.pick(["msb", "lsb"]),
    mask: random.pick(["erased", "none", "inverted", [...random.bytes(eccBytes)]]),
  });
}
