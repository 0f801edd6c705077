import { concatBytes, Random } from "@dryboot/bytes";
import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { randomPolynomial } from "../../../test/dumps.ts";
import { ReferenceBch } from "../../../test/reference.ts";
import { Bch } from "./bch.ts";
import { bchBytes, bitSwizzle, generatorPolynomial } from "./bch-code.ts";
import { flipBit, xorInto } from "./bits.ts";
import { pitchOf, plainDivider } from "./divider.ts";
import { Field, isPrimitive } from "./field.ts";
import { simdDivider } from "./simd-divider.ts";
import { BEYOND_REPAIR } from "./step-code.ts";

afterEach(() => vi.unstubAllGlobals());

/** Small fields reach the rare branches of the root finder, such as zero coefficients, within a few tries. */
const codes = (maxDegree, maxStrength) =>
  fc.integer().map((seed) => {
    const random = new Random(seed);
    const degree = 6 + random.below(maxDegree - 5);
    const strength = 1 + random.below(Math.min(maxStrength, Math.floor(2 ** (degree - 1) / degree)));
    const length = 1 + random.below(Math.min(600, (2 ** degree - 1 - degree * strength) >> 3));
    const parameters = {
      strength,
      polynomial: randomPolynomial(degree, random),
      bitOrder: random.pick(["msb", "lsb"]),
    };
    const generator = generatorPolynomial(new Field(parameters.polynomial), strength);
    return { parameters, generator, length, seed };
  });

/** A step as it is read back, and where it was flipped. */
function damaged({ parameters, generator, length }, bch, count, random) {
  const message = random.bytes(length);
  const word = concatBytes([message, bch.parities(message).subarray(0, bchBytes(parameters))]);
  const bits = new Set();
  while (bits.size < count) bits.add(random.below(8 * length + generator.length - 1) ^ bitSwizzle(parameters.bitOrder));
  for (const bit of bits) flipBit(word, bit);
  return { word, bits: [...bits].sort((a, b) => a - b) };
}

function locate(bch, word, length) {
  const flips = new Int32Array(128);
  const count = bch.locate(xorInto(word.slice(length), bch.parities(word.subarray(0, length))), flips);
  return count === BEYOND_REPAIR ? undefined : [...flips.subarray(0, count).sort()];
}

test("the primitive polynomials of each degree are as many as theory says", () => {
  const count = (degree) => Array.from({ length: 1 << degree }, (_, i) => (1 << degree) + i).filter(isPrimitive).length;
  expect([5, 6, 8, 12, 13, 14, 15].map(count)).toEqual([6, 6, 16, 144, 630, 756, 1800]);
});

test("the SIMD divider, the plain one and long division agree", () => {
  const property = fc.property(codes(15, 64), fc.integer({ min: 1, max: 9 }), (code, count) => {
    const { parameters, generator, length } = code;
    const messages = new Random(code.seed).bytes(count * length);
    const plain = plainDivider(generator, parameters.bitOrder, length)(messages);
    const simd = simdDivider(generator, parameters.bitOrder, length, 9)(messages);
    expect(simd.subarray(0, count * pitchOf(generator))).toEqual(plain);
    const parity = new ReferenceBch(parameters).parity(messages.subarray(0, length));
    expect(plain.subarray(0, parity.length)).toEqual(parity);
  });
  fc.assert(property, { numRuns: 40 });
});

test("up to t flips are found wherever they are", () => {
  const property = fc.property(codes(15, 40), (code) => {
    const random = new Random(code.seed);
    const bch = new Bch(code.parameters, code.length, 1);
    for (let count = 0; count <= code.parameters.strength; count++) {
      const { word, bits } = damaged(code, bch, count, random);
      expect(locate(bch, word, code.length)).toEqual(bits);
    }
  });
  fc.assert(property, { numRuns: 80 });
});

test("within and beyond its strength, the tuned decoder answers as the textbook one does", () => {
  const property = fc.property(codes(9, 9), (code) => {
    const [random, reference] = [new Random(code.seed), new ReferenceBch(code.parameters)];
    const bch = new Bch(code.parameters, code.length, 1);
    for (let i = 0; i < 40; i++) {
      const { word } = damaged(code, bch, random.below(code.parameters.strength + 4), random);
      expect(locate(bch, word, code.length)).toEqual(reference.locate(word, code.length));
    }
  });
  fc.assert(property, { numRuns: 100 });
});

test("where WebAssembly is forbidden, the plain code does the work", () => {
  vi.stubGlobal("WebAssembly", undefined);
  const [code] = fc.sample(codes(13, 8), 1);
  const bch = new Bch(code.parameters, code.length, 1);
  bch.parities(new Uint8Array(code.length * Math.ceil((256 << 10) / code.length)));
  const { word, bits } = damaged(code, bch, code.parameters.strength, new Random(1));
  expect(locate(bch, word, code.length)).toEqual(bits);
});
