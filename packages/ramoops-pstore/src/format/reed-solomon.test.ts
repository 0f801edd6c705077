import { Random } from "@dryboot/bytes";
import fc from "fast-check";
import { expect, test } from "vitest";
import { correct, encode } from "./reed-solomon.ts";

/** A codeword with `errors` wrong bytes. */
function damaged(seed, dataSize, eccSize, errors) {
  const random = new Random(seed);
  const word = random.bytes(dataSize + eccSize);
  const [data, parity] = [word.subarray(0, dataSize), word.subarray(dataSize)];
  encode(data, parity);
  const original = data.slice();
  const places = new Set<number>();
  while (places.size < errors) places.add(random.below(word.length));
  for (const place of places) word[place] ^= 1 + random.below(255);
  return { data, parity, original };
}

const shapes = [fc.nat(), fc.integer({ min: 1, max: 128 }), fc.integer({ min: 1, max: 127 }), fc.nat()] as const;

test("the parity is that of the QR code standard's example, which uses the same code", () => {
  const parity = new Uint8Array(10);
  encode(Buffer.from("10200c566180ec11ec11ec11ec11ec11", "hex"), parity);
  expect(Buffer.from(parity).toString("hex")).toBe("a524d4c1ed36c7872c55");
});

test("damage within the strength is repaired and counted", () => {
  fc.assert(
    fc.property(...shapes, (seed, dataSize, eccSize, share) => {
      const errors = share % ((eccSize >> 1) + 1);
      const { data, parity, original } = damaged(seed, dataSize, eccSize, errors);
      expect(correct(data, parity)).toBe(errors);
      expect(data).toEqual(original);
    }),
    { numRuns: 400 },
  );
});

test("damage beyond it leaves the data alone, or leads to another codeword within the strength", () => {
  fc.assert(
    fc.property(...shapes, (seed, dataSize, eccSize, share) => {
      const least = (eccSize >> 1) + 1;
      const { data, parity } = damaged(seed, dataSize, eccSize, least + (share % (dataSize + eccSize - least + 1)));
      const before = data.slice();
      const errors = correct(data, parity);
      if (errors === undefined) expect(data).toEqual(before);
      else expect(errors).toBeLessThan(least);
    }),
    { numRuns: 300 },
  );
});
