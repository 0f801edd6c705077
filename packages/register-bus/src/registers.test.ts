import { expect, test } from "vitest";
import { defineRegisters, RegisterFile } from "./index.ts";

const map = defineRegisters({
  name: "unit",
  size: 0x10,
  width: 4,
  byteOrder: "little",
  registers: {
    SR: {
      offset: 0,
      reset: 0x0f,
      fields: {
        BUSY: { bits: 0, access: "ro" },
        DONE: { bits: 1, access: "w1c" },
        LOST: { bits: 2, access: "w0c" },
        SEEN: { bits: 3, access: "rc" },
        GO: { bits: 4, access: "wo" },
      },
    },
    DATA: { offset: 4, fields: { VALUE: { bits: [31, 0] } } },
  },
});

test("each access mode does what its name says", () => {
  const file = new RegisterFile(map);
  expect([file.read(0, 4), file.read(0, 4)]).toEqual([0x0f, 0x07]);
  file.write(0, 4, 0x16);
  expect([file.read(0, 4), file.registers.SR.GO.value]).toEqual([0x05, 1]);
  file.write(0, 4, 0);
  expect(file.read(0, 4)).toBe(0x01);
});

test("a narrow write touches only its lanes, and hooks see it", () => {
  const seen = [];
  const file = new RegisterFile(map, { DATA: { afterWrite: (...args) => seen.push(args) } });
  file.write(4, 4, 0xffff_ffff);
  file.write(6, 1, 0x12);
  file.write(1, 1, 0);
  expect(seen).toEqual([
    [0, 0xffff_ffff],
    [0xffff_ffff, 0x12_0000],
  ]);
  expect(file.saveState()).toEqual({ SR: 0x0f, DATA: 0xff12_ffff });
});

test("reserved bits, swapped values and holes are reported", () => {
  const codes = [];
  const file = new RegisterFile(map, {}, ({ code }) => codes.push(code));
  file.write(0, 4, 0x100);
  file.write(0, 4, 0x1000_0000);
  file.read(8, 4);
  expect(codes).toEqual(["reserved-bits", "byte-swapped", "unknown-register"]);
});
