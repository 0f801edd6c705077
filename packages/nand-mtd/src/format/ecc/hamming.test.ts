import { Random, readUint } from "@dryboot/bytes";
import fc from "fast-check";
import { expect, test } from "vitest";
import { hammingParities } from "../../../test/reference.ts";
import { flipBit, xorInto } from "./bits.ts";
import { HAMMING_ORDERS, Hamming } from "./hamming.ts";
import { BEYOND_REPAIR } from "./step-code.ts";

const KINDS = HAMMING_ORDERS.flatMap((order) => [256, 512].map((length) => ({ order, length })));
const lowestFirst = (bits) => bits.reduce((sum, bit, i) => sum | (bit << i), 0);

/** The three bytes as each order's documents draw them, from the (even, odd) parities of the twelve address bits. */
const PACKINGS = {
  smartmedia: (pairs) => [3, 4, 5, 6, 7, 8, 9, 10, 11, 0, 1, 2].flatMap((bit) => pairs[bit]),
  linux: (pairs) => [7, 8, 9, 10, 3, 4, 5, 6, 11, 0, 1, 2].flatMap((bit) => pairs[bit]),
  omap: (pairs) =>
    [pairs.slice(0, 8), pairs.slice(8)].flatMap((part) => [0, 1].flatMap((odd) => part.map((pair) => pair[odd]))),
};

test.each(KINDS)("$order over $length bytes agrees with parities taken a bit at a time", ({ order, length }) => {
  const hamming = new Hamming(length, order);
  fc.assert(
    fc.property(fc.integer(), (seed) => {
      const data = new Random(seed).bytes(length);
      const pairs = [...hammingParities(data), [0, 0]].slice(0, 12);
      expect(readUint(hamming.parities(data), 0, 3, "little")).toBe(lowestFirst(PACKINGS[order](pairs)));
    }),
    { numRuns: 30 },
  );
});

test.each(KINDS)("$order over $length bytes places every single flip and refuses a second", ({ order, length }) => {
  const [hamming, random, flips] = [new Hamming(length, order), new Random(length), new Int32Array(1)];
  const data = random.bytes(length);
  const stored = hamming.parities(data).slice();
  const read = (...bits) => {
    const copy = data.slice();
    for (const bit of bits) flipBit(copy, bit);
    return hamming.locate(xorInto(hamming.parities(copy), stored), flips);
  };
  const all = Array.from({ length: 8 * length }, (_, bit) => bit);
  expect(all.filter((bit) => read(bit) !== 1 || flips[0] !== bit)).toEqual([]);
  expect(all.filter((bit) => read(bit, bit ^ (1 + random.below(8 * length - 1))) !== BEYOND_REPAIR)).toEqual([]);
});
