import { expect, test } from "vitest";
import { BOOT, collect } from "../test/traces.ts";
import { TraceCollector } from "./index.ts";

const words = (bytes: Uint8Array) => [...new Uint32Array(bytes.buffer)];
/** The counters and a word for each of the 28 sites come first. */
const roomFor = (records: number) => 96 + 28 * 8 + 12 * records;

test("the versioned format has a header of 32 bytes, then three words for each record", () => {
  const { bytes } = collect("7 main 2 /main", { textBase: 0x1000 }).listCalls();
  expect(words(bytes)).toEqual([1, 1, 2, 0, 0x1000, 0, 0, 0, 0x40, 16, 0x4000_0007, 0x40, 16, 9]);
});

test("the older format starts with the text's address", () => {
  const { bytes } = collect("main", { textBase: 0x1000, format: "legacy32" }).listCalls();
  expect(words(bytes)).toEqual([1, 2, 0x1000, 0, 0x8000_0000, 0x40, 16, 0x4000_0000]);
});

test("calls beyond the depth limit or the buffer are counted", () => {
  expect(collect(BOOT, { buffer: { depthLimit: 1 } }).stats).toMatchObject({
    calls: 7,
    records: 6,
    tooDeep: 8,
    maxDepth: 3,
  });
  expect(collect(BOOT, { buffer: { size: roomFor(5) } }).stats).toMatchObject({ records: 5, dropped: 9, capacity: 5 });
  expect(collect("elsewhere").stats).toMatchObject({ calls: 0, untracked: 1 });
  expect(() => new TraceCollector({ now: () => 0, textSize: 1 << 20, buffer: { size: 4096 } })).toThrow("too small");
});

test("relocation keeps the early records and makes room for more", () => {
  const collector = collect("main load /load load", { early: { size: roomFor(3) } });
  expect(collector.stats).toMatchObject({ records: 3, dropped: 1 });
  collector.relocate();
  collector.enter(0x40);
  expect(collector.stats).toMatchObject({ records: 4, dropped: 0, calls: 4 });
});

test("the function list counts calls, and a list is cut to its room", () => {
  expect(words(collect(BOOT).listFunctions().bytes).slice(8)).toEqual([0x40, 1, 0x80, 1, 0xc0, 2, 0x100, 2, 0x140, 1]);
  const { bytes, needed } = collect(BOOT).listCalls(32 + 2 * 12);
  expect([bytes.length, words(bytes)[2], needed]).toEqual([32 + 12, 1, 32 + 14 * 12]);
});
