import { expect, test } from "vitest";
import { AddressSpace, BusError, defineRegisters, formatBusAccess, Ram, RegisterFile } from "./index.ts";

const unit = () =>
  new RegisterFile(
    defineRegisters({
      name: "unit",
      size: 0x10,
      width: 4,
      byteOrder: "little",
      registers: { CR: { offset: 0, fields: { EN: { bits: 7 }, MODE: { bits: [11, 8] } } } },
    }),
  );

test("a big-endian master sees a little-endian register swapped, and RAM as it is", () => {
  const bus = new AddressSpace({ addressBits: 32, byteOrder: "big" });
  const file = unit();
  bus.map(0, new Ram({ size: 0x1000 }));
  bus.map(0xfc00_0000, file);
  bus.write(0xfc00_0000, 4, 0x8003_0000);
  expect(file.registers.CR.value).toBe(0x380);
  bus.write(0, 4, 0x1122_3344);
  expect([bus.read(0, 1), bus.read(2, 2)]).toEqual([0x11, 0x3344]);
});

test("36-bit and 64-bit addresses reach their devices", () => {
  const wide = new AddressSpace({ addressBits: 64, byteOrder: "little" });
  wide.map(0xf_0000_0000, new Ram({ size: 16 }));
  wide.map(0xffff_ffff_ffff_fff0n, new Ram({ size: 16 }));
  wide.write(0xf_0000_0004, 4, 1);
  wide.writeBytes(0xffff_ffff_ffff_fffen, Uint8Array.of(2, 3));
  expect([wide.read(0xf_0000_0004n, 4), wide.read(0xffff_ffff_ffff_fffen, 2)]).toEqual([1, 0x0302]);
  expect(() => new AddressSpace({ addressBits: 36, byteOrder: "big" }).map(2 ** 36 - 8, unit())).toThrow(
    "does not fit the 36-bit",
  );
});

test("a transfer runs across devices and stops at a hole", () => {
  const bus = new AddressSpace({ addressBits: 32, byteOrder: "little" });
  bus.map(0, new Ram({ size: 4 }));
  const unmap = bus.map(4, new Ram({ size: 4 }));
  expect(() => bus.map(6, unit())).toThrow("overlaps ram at 0x4");
  expect(() => bus.writeBytes(2, new Uint8Array(8).fill(9))).toThrow("nothing answers a write at 0x8");
  expect([bus.read(7, 1), bus.reach(2, 100)]).toEqual([9, 6]);
  unmap();
  expect(() => bus.read(7, 1)).toThrow(BusError);
});

test("the trace names the register and its fields", () => {
  const bus = new AddressSpace({ addressBits: 32, byteOrder: "little" });
  const lines = [];
  bus.map(0x3000, unit());
  bus.trace = (access) => lines.push(formatBusAccess(access));
  bus.write(0x3000, 4, 0x380);
  bus.read(0x3001, 1);
  expect(lines).toEqual(["W32 00003000 00000380  unit CR EN MODE=0x3", "R8  00003001       03  unit CR MODE=0x3"]);
});
