import { Random, readAt, toByteString } from "@dryboot/bytes";
import { AddressSpace, Clock, SECOND, Storage } from "@dryboot/register-bus";
import { describe, expect, test } from "vitest";
import { fuzz } from "#testing";
import { FlashBank } from "../../driver/flash-bank.ts";
import { ParallelNorChip } from "./chip.ts";
import { type ParallelNorPart, parallelNorParts, type Sector, sizeOfRegions } from "./parts.ts";

function bench(name: string, width: 8 | 16 = 16, byteOrder: "little" | "big" = "little") {
  const part = parallelNorParts.find((known) => known.name === name) as ParallelNorPart;
  const clock = new Clock();
  const storage = new Storage({ name: "flash0", size: sizeOfRegions(part.regions), blank: 0xff });
  const locks = new Storage({ name: "locks", size: 256, blank: 0xff });
  const powerOn = () => new ParallelNorChip({ part, storage, locks, clock, width, byteOrder });
  const chip = powerOn();
  // These take word addresses, as datasheets do.
  const read = (address: number) => chip.read(2 * address, 2);
  const write = (address: number, ...values: number[]) => {
    for (const value of values) chip.write(2 * address, 2, value);
  };
  const unlocked = (code: number, address = 0x555) => {
    write(0x555, 0xaa);
    write(0x2aa, 0x55);
    write(address, code);
  };
  return { part, chip, clock, storage, powerOn, read, write, unlocked, wait: () => clock.advance(1000 * SECOND) };
}

describe("the AMD command set", () => {
  test("gives its IDs and its query table, until a reset", () => {
    const { read, write, unlocked } = bench("s29gl128p");
    unlocked(0x90);
    expect([0, 1, 14, 15].map(read)).toEqual([0x01, 0x227e, 0x2221, 0x2201]);
    write(0x55, 0x98);
    expect(toByteString(Uint8Array.from([0x10, 0x11, 0x12], read))).toBe("QRY");
    expect([0x13, 0x27, 0x2a, 0x2c, 0x2d, 0x30].map(read)).toEqual([2, 24, 6, 1, 127, 2]);
    write(0, 0xf0);
    expect(read(0x10)).toBe(0xffff);
  });

  test("a program needs its unlock cycles, shows its progress, and only clears bits", () => {
    const { read, write, unlocked, wait } = bench("am29lv160db");
    write(0x555, 0xa0);
    write(8, 0);
    expect(read(8)).toBe(0xffff);
    unlocked(0xa0);
    write(8, 0x1234);
    const [first, second] = [read(8), read(8)];
    expect([first & 0x80, (first ^ second) & 0x40]).toEqual([0x80, 0x40]);
    wait();
    unlocked(0xa0);
    write(8, 0xff0f);
    wait();
    expect(read(8)).toBe(0x1204);
  });

  test("an erase takes more sectors only within its window", () => {
    const { read, write, unlocked, wait, storage, clock } = bench("am29lv160db");
    storage.patch(0, new Uint8Array(0x20000));
    unlocked(0x80);
    unlocked(0x30, 0x2000);
    write(0x4000, 0x30);
    expect(read(0) & 0x08).toBe(0);
    clock.advance(100_000);
    expect(read(0) & 0x08).toBe(0x08);
    write(0x8000, 0x30);
    wait();
    expect([0x1fff, 0x2000, 0x2fff, 0x3000, 0x4000, 0x8000].map(read)).toEqual([0, 0xffff, 0xffff, 0, 0xffff, 0]);
  });

  test("a buffer that leaves its page aborts, and needs the long reset", () => {
    const { chip, read, write, unlocked } = bench("s29gl128p");
    unlocked(0x25, 0);
    write(0, 1);
    write(31, 0);
    write(32, 0);
    write(0, 0xf0);
    expect([chip.readsArray, read(0) & 0x02]).toEqual([false, 0x02]);
    unlocked(0xf0);
    expect([read(31), read(32)]).toEqual([0xffff, 0xffff]);
  });

  test("in bypass mode a program takes two cycles", () => {
    const { read, write, unlocked, wait } = bench("am29lv160db");
    unlocked(0x20);
    write(1, 0xa0, 0x1111);
    wait();
    write(2, 0x90, 0, 0xa0, 0x2222);
    wait();
    expect([read(1), read(2)]).toEqual([0x1111, 0xffff]);
  });
});

describe("the Intel command set", () => {
  test("blocks of a P30 are locked at each power-on, and the status says so", () => {
    const { read, write, wait, powerOn } = bench("28f256p30b");
    write(0, 0x40, 0x1234);
    expect(read(0)).toBe(0x92);
    write(0, 0x50, 0x60, 0xd0, 0x40, 0x1234);
    expect(read(0)).toBe(0);
    wait();
    expect(read(0)).toBe(0x80);
    write(0, 0xff);
    expect(read(0)).toBe(0x1234);
    const again = powerOn();
    again.write(0, 2, 0x90);
    expect(again.read(4, 2)).toBe(1);
  });

  test("a locked-down block stays locked", () => {
    const { read, write } = bench("28f256p30b");
    write(0, 0x60, 0x2f, 0x60, 0xd0, 0x90);
    expect(read(2)).toBe(3);
  });

  test("the locks of a J3 outlive the power, and are cleared together", () => {
    const { read, write, wait, powerOn } = bench("28f128j3");
    write(0x10000, 0x60, 0x01);
    wait();
    const again = powerOn();
    again.write(0, 2, 0x90);
    expect([again.read(4, 2), again.read(0x20004, 2)]).toEqual([0, 1]);
    write(0, 0x60, 0xd0);
    wait();
    write(0, 0x90);
    expect(read(0x10002)).toBe(0);
  });

  test("an erase that is not confirmed is a sequence error", () => {
    const { read, write } = bench("28f128j3");
    write(0, 0x20, 0xff);
    expect(read(0)).toBe(0xb0);
  });

  test("saved state holds a command that is half given", () => {
    const { chip, write, wait, powerOn, storage } = bench("28f128j3");
    write(0, 0xe8, 0, 0xabcd);
    const twin = powerOn();
    twin.restoreState(chip.saveState());
    twin.write(0, 2, 0xd0);
    wait();
    expect([...readAt(storage, 0, 2)]).toEqual([0xcd, 0xab]);
  });
});

const wirings = parallelNorParts.flatMap(({ name, widths }) =>
  widths.flatMap((width) => (["little", "big"] as const).map((order) => [name, width, order] as const)),
);

test.each(wirings)("the driver finds a %s at %i bits, %s-endian, and programs it", (name, width, byteOrder) => {
  const { chip, clock, part, storage } = bench(name, width, byteOrder);
  const bus = new AddressSpace({ addressBits: 32, byteOrder });
  bus.map(0, chip);
  const bank = FlashBank.probe({ bus, clock, base: 0, width }) as FlashBank;
  expect(bank.identity.regions).toEqual(part.regions);
  const last = bank.sectors.at(-1) as Sector;
  const data = new Random(1).bytes(201);
  bank.protect(last, false);
  expect(bank.write(last.offset + 3, data)).toBeUndefined();
  expect(readAt(storage, last.offset + 3, data.length)).toEqual(data);
  expect(bank.write(last.offset + 3, Uint8Array.of(0xff, 0xff))?.reason).toBe("not-erased");
  expect(bank.erase(last)).toBe(true);
  expect(bus.read(last.offset + 4, 4)).toBe(0xffffffff);
});

test.each([
  ["s29gl128p", [0x555, 0xaa, 0x2aa, 0x55, 0, 0x25, 0, 1, 0, 7, 1, 8, 0, 0x29, 0x55, 0x98, 0, 0xf0]],
  ["28f128j3", [0, 0xe8, 0, 1, 0, 7, 1, 8, 0, 0xd0, 0, 0x60, 0, 0x01, 0, 0x20, 0, 0xd0, 0, 0x98]],
])("fuzz: a %s takes any bus cycles", (name, cycles) =>
  fuzz(
    [new Uint8Array(Uint16Array.from(cycles).buffer)],
    (bytes) => {
      const { read, write, wait } = bench(name);
      const words = new Uint16Array(bytes.buffer, 0, bytes.length >> 1);
      for (let i = 0; i + 1 < words.length; i += 2) {
        write(words[i] ?? 0, words[i + 1] ?? 0);
        expect(read(words[i] ?? 0)).toBeLessThan(0x10000);
        wait();
      }
    },
    { refusals: [] },
  ),
);
