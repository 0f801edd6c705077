import fc from "fast-check";
import { expect, test } from "vitest";
import { Ram } from "./index.ts";

test("RAM remembers the last load of every byte, through edits in place", () => {
  const write = fc.record({ start: fc.nat(40), size: fc.nat(20), source: fc.option(fc.nat(2)) });
  fc.assert(
    fc.property(fc.array(write), (writes) => {
      const ram = new Ram({ size: 64 });
      const loads = [0, 1, 2].map((source) => ({ source, address: 0, size: 0 }));
      const plain = Array(64).fill("never");
      for (const { start, size, source } of writes) {
        ram.writeBytes(start, new Uint8Array(size), loads[source]);
        for (let i = start; i < start + size; i++) plain[i] = source ?? (plain[i] === "never" ? "written" : plain[i]);
      }
      const actual = Array(64).fill("never");
      for (const { start, end, load } of ram.spans(0, 64)) actual.fill(load?.source ?? "written", start, end);
      expect(actual).toEqual(plain);
    }),
  );
});

test.each([undefined, new Uint8Array(0x18000)])("saved RAM comes back, sparse or not", (backing) => {
  const ram = new Ram({ size: 0x18000, backing });
  ram.write(0xfffe, 4, 0x1122_3344);
  const saved = ram.saveState();
  ram.write(0xfffe, 4, 0);
  ram.restoreState(saved);
  expect(ram.read(0xfffe, 4)).toBe(0x1122_3344);
});
