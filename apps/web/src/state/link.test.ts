import fc from "fast-check";
import { expect, test } from "vitest";
import { DEFAULT_BOARD, decodeShared, encodeShared, NO_ENVIRONMENT } from "./link.ts";

const text = fc.string({ unit: "grapheme" });
const name = fc.string({ unit: "grapheme", minLength: 1 });

test("a link gives back any script, environment and board", () => {
  const shared = fc.record({
    board: fc.oneof(name, fc.record({ name, text: name })),
    uboot: fc.constantFrom(undefined, "2023.01"),
    script: fc.record({ name, text }),
    environment: text.map((typed) => ({ ...NO_ENVIRONMENT, text: typed })),
  });
  fc.assert(
    fc.property(shared, (given) => {
      const { hash } = new URL(`#script?${encodeShared(given)}`, "http://localhost/");
      expect(decodeShared(hash.slice("#script?".length))).toEqual(given);
    }),
  );
});

test("a link that was cut short or mangled still opens", () => {
  expect(decodeShared("script=echo+%E2%8")).toMatchObject({ board: DEFAULT_BOARD, script: { text: "echo \ufffd%8" } });
});
