import { concatBytes, equalBytes, Random, sourceOf } from "@dryboot/bytes";
import fc from "fast-check";
import { expect, test } from "vitest";
import { decode, encode, erased, mixedData, randomLayout, wear } from "../../../test/dumps.ts";
import { detectLayout } from "../../dump.ts";
import { pageLayout } from "../../ecc.ts";

const GEOMETRY = { pageSize: 2048, oobSize: 64 };
const detect = (raw, known) => detectLayout(sourceOf(raw, "raw.bin"), known);

async function wornDump(layout, random, pages = 64) {
  const data = mixedData(pages, layout.pageSize, random);
  const raw = await encode(data, layout);
  wear(raw, layout, random);
  return { data, raw };
}

async function expectFound(layout, random, known) {
  const { data, raw } = await wornDump(layout, random);
  const detection = detect(raw, known);
  expect(detection.reason).toBeUndefined();
  const { bytes, report } = await decode(raw, detection.layout, { badBlocks: "keep" });
  expect([report.ok, equalBytes(bytes, data)]).toEqual([true, true]);
  expect(pageLayout(detection.layout, detection.layout.scheme, detection.options)).toEqual(detection.layout);
  return detection;
}

test("random layouts are found again in worn dumps", async () => {
  const property = fc.asyncProperty(fc.noShrink(fc.integer()), async (seed) => {
    const random = new Random(seed);
    // Long codes and the search through every polynomial take seconds each, so they wait for a run with TEST_SEED.
    const layout = randomLayout(random, process.env.TEST_SEED ? {} : { maxStrength: 8, otherPolynomials: 0 });
    const found = (await expectFound(layout, random)).layout;
    expect([found.code, found.stepSize, found.covered]).toEqual([layout.code, layout.stepSize, layout.covered]);
    // Steps that share the whole OOB evenly among them leave the page size open.
    if (layout.interleave * (layout.pageSize / layout.stepSize) === layout.oobSize) return;
    const { pageSize, oobSize, eccPositions, interleave } = layout;
    expect(found).toMatchObject({ pageSize, oobSize, eccPositions, interleave });
  });
  await fc.assert(property, { numRuns: 6 });
});

test.each([
  [512, 16, "hamming"],
  [2048, 64, "omap-ham1-hw"],
  [2048, 64, "omap-bch8-sw"],
  [2048, 64, "omap-bch8"],
  [4096, 224, "omap-bch16"],
  [8192, 1280, "bch40"],
])("on %i+%i, %s is found by its name", async (pageSize, oobSize, scheme) => {
  const layout = pageLayout({ pageSize, oobSize }, scheme);
  expect(await expectFound(layout, new Random(1))).toMatchObject({ layout, warnings: [] });
});

test("a few written pages on an erased chip are enough", async () => {
  const layout = pageLayout(GEOMETRY, "bch4");
  const raw = await encode(concatBytes([erased(2048 * 700), new Random(1).bytes(4096)]), layout, { size: 2 << 20 });
  expect(detect(raw).layout).toEqual(layout);
});

test("a dump that is cut short is found, with a warning", async () => {
  const { raw } = await wornDump(pageLayout(GEOMETRY, "bch8"), new Random(1));
  expect(detect(raw.subarray(0, -700))).toMatchObject({
    layout: { ...GEOMETRY, scheme: "bch8" },
    warnings: [expect.stringContaining("ends inside a page")],
  });
});

test("a small dump with a full OOB and an unusual polynomial is found", async () => {
  const options = { polynomial: 0x2027, bitOrder: "lsb", eccOffset: 2 };
  await expectFound(pageLayout({ pageSize: 4096, oobSize: 138 }, "bch10", options), new Random(3));
});

test("it says so when it cannot tell", async () => {
  const random = new Random(1);
  expect(detect(erased(2112 * 64)).reason).toMatch(/nothing is written.*135168 bytes.*2048\+64/);
  expect(detect(random.bytes(1 << 17)).reason).toContain("was it dumped without its OOB?");
  const { raw } = await wornDump(pageLayout(GEOMETRY, "none"), random);
  expect(detect(raw).reason).toMatch(/no Hamming or BCH code fits.*from its content: 2048\+64/);
  expect(detect(raw, { scheme: "bch8" }).reason).toContain("bch8 does not fit");
});
