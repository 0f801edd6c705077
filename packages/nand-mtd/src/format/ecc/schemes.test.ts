import { InputError } from "@dryboot/bytes";
import fc from "fast-check";
import { expect, test } from "vitest";
import { describeLayout } from "../../dump.ts";
import { ECC_SCHEMES, oobNeeded, PageEcc, pageLayout } from "../../ecc.ts";

test.each([
  [512, 16, "hamming", "0-3, 6-7"],
  [2048, 64, "hamming", "40-63"],
  [4096, 128, "hamming", "80-127"],
  [2048, 64, "bch4", "36-63"],
  [2048, 64, "bch8", "12-63"],
  [4096, 224, "bch16", "16-223"],
  [2048, 64, "omap-ham1-hw", "1-12"],
  [2048, 64, "omap-bch8", "2-14, 16-28, 30-42, 44-56"],
  [4096, 224, "omap-bch16", "2-209"],
])("on %i+%i, %s lies at %s", (pageSize, oobSize, scheme, ranges) => {
  expect(describeLayout(pageLayout({ pageSize, oobSize }, scheme))).toContain(`OOB bytes ${ranges}\n`);
});

test("a 16-bit bus moves OMAP's Hamming code past a marker of two bytes", () => {
  expect(pageLayout({ pageSize: 2048, oobSize: 64, busWidth: 16 }, "omap-ham1-hw").eccPositions[0]).toBe(2);
});

test("a scheme fits if the OOB has two bytes more than its ECC", () => {
  expect([oobNeeded(2048, "omap-bch8"), oobNeeded(4096, "omap-bch16")]).toEqual([58, 210]);
  expect(() => pageLayout({ pageSize: 2048, oobSize: 64 }, "omap-bch16")).toThrow("needs 106 OOB bytes");
});

test("any parameters give an InputError or a layout that works", () => {
  const maybe = (...values) => fc.constantFrom(undefined, undefined, undefined, ...values);
  const offset = maybe(-1, 0, 1, 2, 3, 13, 14, 16, 63, 64, 0.5, 2 ** 40, Number.NaN);
  const options = fc.record({
    stepSize: maybe(0, 32, 100, 256, 512, 1024, 2048),
    polynomial: maybe(0, 3, 0x201b, 0x2000, 0x4443, 2 ** 33),
    mask: maybe("none", "inverted", [1, 2, 3]),
    ...Object.fromEntries(
      ["eccOffset", "eccStride", "covered", "interleave", "markerPosition"].map((key) => [key, offset]),
    ),
  });
  const geometry = fc.record({
    pageSize: fc.constantFrom(0, 256, 512, 2048, 2112),
    oobSize: fc.constantFrom(0, 8, 16, 64, 128),
  });
  const scheme = fc.constantFrom(...ECC_SCHEMES, "bch0", "bch1", "bch4", "bch999", "rs");
  const property = fc.property(geometry, scheme, options, (...args) => {
    let layout;
    try {
      layout = pageLayout(...args);
    } catch (error) {
      return error instanceof InputError;
    }
    const [ecc, page] = [new PageEcc(layout), new Uint8Array(layout.pageSize + layout.oobSize).map((_, i) => i * i)];
    ecc.encode(page);
    const { corrected, lostSteps } = ecc.correct(page);
    return corrected + lostSteps === 0;
  });
  fc.assert(property, { numRuns: 10_000 });
});
