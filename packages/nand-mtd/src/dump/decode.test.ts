import { concatBytes, equalBytes, InputError, Random, sourceOf } from "@dryboot/bytes";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decode, encode, erased, flipStep, mixedData, randomLayout, wear } from "../../test/dumps.ts";
import { describeReport, inspectPage, runDumpJob } from "../dump.ts";
import { pageLayout } from "../ecc.ts";

const layout = pageLayout({ pageSize: 2048, oobSize: 64 }, "bch8");
const [RAW_PAGE, BLOCK, blockPages] = [2112, 8 * 2048, 8];
const data = new Random(1).bytes(4 * BLOCK);
const pageOf = (raw, page) => raw.subarray(page * RAW_PAGE, (page + 1) * RAW_PAGE);

test("what is encoded in any layout and then worn comes back", async () => {
  const property = fc.asyncProperty(fc.integer(), async (seed) => {
    const random = new Random(seed);
    const layout = randomLayout(random);
    const data = concatBytes([mixedData(3, layout.pageSize, random), random.bytes(layout.pageSize)]);
    const raw = await encode(data, layout);
    const correctedBits = wear(raw, layout, random);
    const { bytes, report } = await decode(raw, layout, { badBlocks: "keep" });
    expect(report).toMatchObject({ ok: true, correctedBits });
    expect(equalBytes(bytes, data)).toBe(true);
  });
  await fc.assert(property, { numRuns: 40 });
});

test("a page beyond repair is reported, and the rest is recovered", async () => {
  const [raw, random] = [await encode(data, layout, { blockPages, badBlocks: [1], size: 6 * BLOCK }), new Random(2)];
  flipStep(pageOf(raw, 17), layout, 0, 20, random);
  flipStep(pageOf(raw, 24), layout, 1, 2, random);
  flipStep(pageOf(raw, 32), layout, 3, 8, random);
  const { bytes, report } = await decode(raw, layout, { blockPages });
  expect(report).toMatchObject({ ok: false, blockMap: "oBXc!.", correctedBits: 10, correctedPages: 2, blankPages: 8 });
  expect(report.lost).toEqual([{ firstPage: 17, pages: 1, outputOffset: 9 * 2048 }]);
  expect(describeReport(report)).toContain("page 17 (block 2), at 0x4800 in the output");
  const expected = concatBytes([data, erased(BLOCK)]);
  expected.set(pageOf(raw, 17).subarray(0, 512), 9 * 2048);
  expect(equalBytes(bytes, expected)).toBe(true);
});

test("bad blocks are left out or padded", async () => {
  const raw = await encode(data, layout, { blockPages, badBlocks: [0] });
  expect(equalBytes((await decode(raw, layout, { blockPages })).bytes, data)).toBe(true);
  const padded = await decode(raw, layout, { blockPages, badBlocks: "pad" });
  expect(equalBytes(padded.bytes, concatBytes([erased(BLOCK), data]))).toBe(true);
});

test("one flip in a marker takes the block out, as in Linux, with a warning", async () => {
  const raw = await encode(data, layout);
  pageOf(raw, 8)[2048] = 0xfb;
  const { report } = await decode(raw, layout, { blockPages });
  expect([report.blockMap, report.warnings]).toEqual(["oBoo", [expect.stringContaining("one bit away")]]);
});

test("UBI headers tell the size of a block", async () => {
  const ubi = data.slice();
  for (const at of [0, 2 * BLOCK]) ubi.set([0x55, 0x42, 0x49, 0x23], at);
  expect((await decode(await encode(ubi, layout), layout)).report.blockPages).toBe(16);
});

test("the wrong scheme is not passed off as good", async () => {
  const { report } = await decode(await encode(data, layout), pageLayout(layout, "bch4"));
  expect([report.ok, report.warnings]).toEqual([false, [expect.stringContaining("probably wrong")]]);
});

test("workers that get jobs by transfer and finish out of turn give the same output", async () => {
  const large = new Random(3).bytes(5 << 20);
  const post = (message) => structuredClone(message, { transfer: [message.bytes.buffer] });
  const after = (delay) => (job) => new Promise((done) => setTimeout(done, delay, post(runDumpJob(post(job)))));
  const [workers, progress] = [[after(20), after(0)], []];
  const raw = await encode(large, layout, { workers, blockPages: 64, badBlocks: [7, 8, 30] });
  const { bytes } = await decode(raw, layout, {
    workers,
    blockPages: 64,
    onProgress: (...step) => progress.push(step),
  });
  expect(equalBytes(bytes, large)).toBe(true);
  expect(progress.at(-1)).toEqual([43 * 64, 43 * 64]);
  await expect(decode(raw, layout, { workers: [() => Promise.reject(new Error("gone"))] })).rejects.toThrow("gone");
});

test("blank pages stay erased unless they are to be programmed", async () => {
  const [omap, blank] = [pageLayout(layout, "omap-bch8"), erased(2048)];
  expect(await encode(blank, omap)).toEqual(erased(RAW_PAGE));
  expect((await encode(blank, omap, { programBlank: true }))[2048 + 15]).toBe(0);
});

test("a page can be inspected", async () => {
  const raw = await encode(data, layout);
  pageOf(raw, 3)[600] ^= 0x11;
  const view = inspectPage(sourceOf(raw, "raw.bin"), layout, 3);
  expect(view).toMatchObject({ stepFlips: [0, 2, 0, 0], repairs: [{ offset: 600, bits: 0x11 }] });
  expect([0, 2048, 2049, 2050, 2060].map((at) => view.roles[at])).toEqual([
    "data",
    "marker",
    "reserved",
    "free",
    "ecc",
  ]);
});

describe("bad input", () => {
  test("a dump that is cut short is named with its size and likely geometry", async () => {
    const raw = (await encode(data, layout)).subarray(0, -100);
    await expect(decode(raw, layout)).rejects.toThrow(/67484 bytes .* 2048\+64 \(100 bytes short of 32 pages\)/);
    expect((await decode(raw, layout, { partial: true })).bytes.length).toBe(31 * 2048);
  });

  test.each([
    [{ blockPages, badBlocks: [1], size: 4 * BLOCK }, "with 1 bad block in the way"],
    [{ blockPages, badBlocks: [9] }, "bad block 9 is outside"],
    [{ badBlocks: [1] }, "without the number of pages"],
    [{ blockPages: 0 }, "a block has from 1"],
  ])("encode refuses %j", (options, message) => expect(encode(data, layout, options)).rejects.toThrow(message));

  test("a mutated dump gives a report or an InputError", async () => {
    const whole = await encode(data, layout);
    const edits = fc.array(fc.tuple(fc.nat(whole.length), fc.nat(3000), fc.nat(255)), { maxLength: 8 });
    const property = fc.asyncProperty(edits, fc.nat(whole.length), fc.boolean(), async (edits, length, partial) => {
      const raw = whole.slice(0, length);
      for (const [at, count, value] of edits) raw.fill(value, at, at + count);
      const result = await decode(raw, layout, { partial }).catch((error) => error);
      return result instanceof InputError || result.bytes.length === result.report.outputSize;
    });
    await fc.assert(property);
  });
});
