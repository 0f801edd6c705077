import { Random, readAt, sourceOf } from "@dryboot/bytes";
import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeState, encodeState, PowerCut, Storage } from "./index.ts";

const SIZE = 20_000;
const FORMAT = { kind: "test", version: 1 };

test("a storage and its forks behave as plain arrays, and save whole", () => {
  const step = fc.record({
    kind: fc.constantFrom("write", "program", "erase", "fork"),
    offset: fc.nat(SIZE - 9000),
    length: fc.nat(9000),
    which: fc.nat(),
  });
  fc.assert(
    fc.property(fc.array(step, { maxLength: 12 }), (steps) => {
      const random = new Random(1);
      const image = random.bytes(10_000);
      const make = () => new Storage({ name: "s", size: SIZE, blank: 0xff, source: sourceOf(image) });
      const pairs = [[make(), Buffer.concat([image, Buffer.alloc(SIZE - image.length, 0xff)])]];
      for (const { kind, offset, length, which } of steps) {
        const [storage, plain] = pairs[which % pairs.length];
        const data = random.bytes(length);
        if (kind === "fork") pairs.push([storage.fork(), Buffer.from(plain)]);
        else storage.operate({ kind, offset, length, data, duration: 0 });
        if (kind === "erase") plain.fill(0xff, offset, offset + length);
        if (kind === "write") plain.set(data, offset);
        if (kind === "program")
          plain.set(
            data.map((byte, i) => byte & plain[offset + i]),
            offset,
          );
      }
      for (const [storage, plain] of pairs) {
        const restored = make();
        restored.restoreState(decodeState(FORMAT, encodeState(FORMAT, storage.saveState())).state);
        expect([plain.equals(readAt(storage)), plain.equals(readAt(restored))]).toEqual([true, true]);
      }
    }),
    { numRuns: 60 },
  );
});

test("a huge storage reads only what is asked of it", () => {
  const reads = [];
  const source = { size: 2 ** 35, readInto: (offset, target) => reads.push([offset, target.length]) };
  readAt(new Storage({ name: "card", size: source.size, source }), 2 ** 34, 100_000);
  expect(reads).toEqual([[2 ** 34, 100_000]]);
});

test("a cut program leaves some of its bits, the same ones for the same seed", () => {
  const cut = (when, seed) => {
    const storage = new Storage({ name: "nor", size: 256, blank: 0xff });
    storage.watcher = { operate: () => ({ when, seed }) };
    expect(() =>
      storage.operate({ kind: "program", offset: 0, data: new Uint8Array(256).fill(0x0f), duration: 1 }),
    ).toThrow(PowerCut);
    return readAt(storage);
  };
  expect([new Set(cut("before")), new Set(cut("after"))]).toEqual([new Set([0xff]), new Set([0x0f])]);
  expect(cut("during", 1)).toEqual(cut("during", 1));
  expect(cut("during", 1)).not.toEqual(cut("during", 2));
  expect(cut("during", 1).every((byte) => (byte & 0x0f) === 0x0f)).toBe(true);
});

test("saved state keeps its types, and refuses damage and the future", () => {
  const state = { big: 2n ** 63n, never: Infinity, nested: [{ bytes: Uint8Array.of(1, 2) }], none: null };
  const bytes = encodeState(FORMAT, state);
  expect(decodeState(FORMAT, bytes).state).toEqual(state);
  expect(() => decodeState(FORMAT, bytes.subarray(0, -1), "f")).toThrow("f: the checksum is wrong");
  expect(() => decodeState(FORMAT, encodeState({ ...FORMAT, version: 2 }, 0))).toThrow("version 2 is newer");
});
