import { equalBytes, hexOfBytes, Random } from "@dryboot/bytes";
import fc from "fast-check";
import { expect, test } from "vitest";
import { erased, flipStep, randomLayout, wear } from "../../../test/dumps.ts";
import { packData } from "../../dump/raw-page.ts";
import { ECC_SCHEMES, PageEcc, pageLayout } from "../../ecc.ts";

const LARGE = { pageSize: 4096, oobSize: 224 };
const NAMED = [...ECC_SCHEMES.filter((name) => name !== "none"), "bch4", "bch16"];

function dataOf(layout, page) {
  const copy = page.slice();
  packData(layout, copy, 0, 0);
  return copy.subarray(0, layout.pageSize);
}

function expectRepair(ecc, written, random) {
  const page = written.slice();
  const corrected = wear(page, ecc.layout, random);
  expect(ecc.correct(page)).toMatchObject({ corrected, lostSteps: 0 });
  expect(equalBytes(dataOf(ecc.layout, page), dataOf(ecc.layout, written))).toBe(true);
}

test("in any layout, up to t flips anywhere in each step are corrected and counted", () => {
  const property = fc.property(fc.integer(), (seed) => {
    const random = new Random(seed);
    const ecc = new PageEcc(randomLayout(random, { maxStrength: 60 }));
    const page = random.bytes(ecc.layout.pageSize + ecc.layout.oobSize);
    ecc.encode(page);
    for (let i = 0; i < 5; i++) expectRepair(ecc, page, random);
  });
  fc.assert(property, { numRuns: 100 });
});

test.each(NAMED)("%s corrects and counts flips in written and in erased pages", (scheme) => {
  const [ecc, random] = [new PageEcc(pageLayout(LARGE, scheme)), new Random(1)];
  const page = random.bytes(4096 + 224);
  ecc.encode(page);
  for (let i = 0; i < 50; i++) for (const written of [page, erased(page.length)]) expectRepair(ecc, written, random);
});

test.each(["bch8", "omap-bch8", "omap-bch16"])(
  "%s leaves a step beyond repair alone and repairs the others",
  (scheme) => {
    const [ecc, random] = [new PageEcc(pageLayout(LARGE, scheme)), new Random(2)];
    const page = random.bytes(4096 + 224);
    ecc.encode(page);
    flipStep(page, ecc.layout, 1, ecc.strength + 1, random);
    const asRead = page.slice(0, 4096);
    flipStep(page, ecc.layout, 2, 3, random);
    expect(ecc.correct(page)).toEqual({ corrected: 3, maxFlips: 3, lostSteps: 1 });
    expect([...ecc.stepFlips]).toEqual([0, -1, 3, 0, 0, 0, 0, 0]);
    expect(equalBytes(page.subarray(0, 4096), asRead)).toBe(true);
  },
);

test("a step of zeros gets the bytes that the OMAP drivers XOR into software BCH-8", () => {
  const page = erased(2048 + 64).fill(0, 0, 2048);
  new PageEcc(pageLayout({ pageSize: 2048, oobSize: 64 }, "omap-bch8-sw")).encode(page);
  expect(hexOfBytes(page.subarray(2048))).toBe(`ffff${"ef512e09ed939ac29779e524b5ff".repeat(4)}${"ff".repeat(6)}`);
});
