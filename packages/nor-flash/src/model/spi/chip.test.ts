import { Random, readAt } from "@dryboot/bytes";
import { Clock, type Finding, SECOND, Storage } from "@dryboot/register-bus";
import fc from "fast-check";
import { expect, test } from "vitest";
import { fuzz } from "#testing";
import { SpiFlash } from "../../driver/spi-flash.ts";
import { SpiNorChip } from "./chip.ts";
import { type SpiNorPart, spiNorParts } from "./parts.ts";

const [WRSR, PROGRAM, READ, WRDI, RDSR, WREN] = [1, 2, 3, 4, 5, 6];

function bench(name = "w25q16cl") {
  const part = spiNorParts.find((known) => known.name === name) as SpiNorPart;
  const clock = new Clock();
  const findings: Finding[] = [];
  const storage = new Storage({ name: "spi0", size: part.size, blank: 0xff });
  const status = new Storage({ name: "status", size: 1 });
  const powerOn = () => new SpiNorChip({ part, storage, status, clock, report: (finding) => findings.push(finding) });
  const chip = powerOn();
  const ask = (sent: number[], length = 0, device = chip) => {
    const received = new Uint8Array(length);
    device.transfer(Uint8Array.from(sent), received);
    return [...received];
  };
  /** Enables writes, sends a frame, and waits. */
  const change = (...sent: number[]) => {
    ask([WREN]);
    ask(sent);
    clock.advance(1000 * SECOND);
  };
  const at = (offset: number, length = 1) => [...readAt(storage, offset, length)];
  return { part, chip, clock, storage, powerOn, ask, change, at, codes: () => findings.map(({ code }) => code) };
}

test("it gives its ID, and ignores an opcode that it lacks", () => {
  const { ask } = bench("m25p16");
  expect(ask([0x9f], 3)).toEqual([0x20, 0x20, 0x15]);
  expect(ask([0x77], 2)).toEqual([0xff, 0xff]);
});

test("a program needs the latch, keeps the chip busy, and clears the latch", () => {
  const { ask, at, clock } = bench();
  ask([PROGRAM, 0, 0, 0, 0x11]);
  ask([WREN]);
  expect(ask([RDSR], 1)).toEqual([0x02]);
  ask([WRDI]);
  ask([PROGRAM, 0, 0, 0, 0x22]);
  expect(at(0)).toEqual([0xff]);

  ask([WREN]);
  ask([PROGRAM, 0, 0, 0, 0x33]);
  expect([ask([RDSR], 1), ask([READ, 0, 0, 0], 1)]).toEqual([[0x03], [0xff]]);
  clock.advance(SECOND);
  expect([ask([RDSR], 1), ask([READ, 0, 0, 0], 1)]).toEqual([[0x00], [0x33]]);
});

test("programming only clears bits", () => {
  const { change, at, codes } = bench();
  change(PROGRAM, 0, 0, 0, 0xf3);
  change(PROGRAM, 0, 0, 0, 0x3f);
  expect([at(0), codes()]).toEqual([[0x33], ["nor-not-erased"]]);
});

test("a program wraps within its page, and only the last 256 bytes count", () => {
  const { change, at } = bench();
  change(PROGRAM, 0, 1, 0xfe, 1, 2, 3);
  expect([at(0x1fe, 3), at(0x100, 2)]).toEqual([
    [1, 2, 0xff],
    [3, 0xff],
  ]);
  change(PROGRAM, 0, 3, 0, 0x00, ...Array<number>(255).fill(0x11), 0xee);
  expect(at(0x300, 2)).toEqual([0xee, 0x11]);
});

test("a read wraps at the end of the chip, and a fast read has a dummy byte", () => {
  const { change, ask } = bench();
  change(PROGRAM, 0, 0, 0, 1, 2);
  expect(ask([READ, 0x1f, 0xff, 0xff], 3)).toEqual([0xff, 1, 2]);
  expect(ask([0x0b, 0, 0, 1, 0], 1)).toEqual([2]);
  expect(ask([0x0b, 0, 0, 1], 2)).toEqual([0xff, 2]);
});

test.each([
  ["w25q16cl", [0x20, 1, 0x9a, 0xbc], 0x19000, 0x1000],
  ["w25q16cl", [0x52, 1, 0x9a, 0xbc], 0x18000, 0x8000],
  ["w25q16cl", [0xd8, 1, 0x9a, 0xbc], 0x10000, 0x10000],
  ["w25q16cl", [0xc7], 0, 0x200000],
  ["w25q16cl", [0xd8, 1, 0, 0, 0], -1, 0],
  ["m25p16", [0x20, 1, 0, 0], -1, 0],
])("on a %s, the frame %j erases from %i for %i bytes", (name, frame, start, length) => {
  const { change, storage } = bench(name);
  storage.patch(0, new Uint8Array(storage.size));
  change(...frame);
  const bytes = readAt(storage);
  expect([bytes.indexOf(0xff), bytes.lastIndexOf(0xff) - Math.max(start, 0) + 1]).toEqual([start, length]);
});

test("block protection bars the top or the bottom, and outlives the power", () => {
  const { change, at, ask, powerOn, codes } = bench();
  change(WRSR, 0x04);
  change(PROGRAM, 0x1e, 0xff, 0xff, 1);
  change(PROGRAM, 0x1f, 0, 0, 2);
  change(0xc7);
  expect(at(0x1effff, 2)).toEqual([1, 0xff]);
  expect(new Set(codes())).toEqual(new Set(["nor-write-protected"]));
  change(WRSR, 0x24);
  change(PROGRAM, 0, 0, 0, 3);
  change(PROGRAM, 0x1f, 0, 0, 4);
  expect([at(0), at(0x1f0000), ask([RDSR], 1, powerOn())]).toEqual([[0xff], [4], [0x24]]);
});

test("W# freezes the status register once SRWD is set", () => {
  const { change, ask, chip } = bench();
  chip.writeProtect.set(true);
  change(WRSR, 0x9c);
  change(WRSR, 0);
  ask([WRDI]);
  expect(ask([RDSR], 1)).toEqual([0x9c]);
  chip.writeProtect.set(false);
  change(WRSR, 0);
  expect(ask([RDSR], 1)).toEqual([0]);
});

test("past 16 MiB it takes four address bytes, by opcode or by mode", () => {
  const { change, ask } = bench("w25q256");
  change(0x12, 1, 0, 0, 0, 0x5a);
  expect([ask([0x13, 1, 0, 0, 0], 1), ask([READ, 0, 0, 0], 1)]).toEqual([[0x5a], [0xff]]);
  ask([0xb7]);
  expect(ask([READ, 1, 0, 0, 0], 1)).toEqual([0x5a]);
});

test("asleep, it answers only the call to wake; saved state keeps that", () => {
  const { ask, chip, powerOn } = bench();
  ask([0xb9]);
  const twin = powerOn();
  twin.restoreState(chip.saveState());
  expect(ask([0x9f], 1, twin)).toEqual([0xff]);
  ask([0xab], 0, twin);
  expect(ask([0x9f], 1, twin)).toEqual([0xef]);
});

test.each(spiNorParts.map(({ name }) => name))("the driver finds a %s, and reads back what it wrote", (name) => {
  const { chip, clock, part } = bench(name);
  const flash = SpiFlash.probe({ device: chip, clock }) as SpiFlash;
  expect(flash.part).toBe(part);
  const sector = part.size - flash.eraseSize;
  fc.assert(
    fc.property(fc.nat(1000), fc.integer({ min: 1, max: 700 }), (within, length) => {
      const [data, back] = [new Random(length).bytes(length), new Uint8Array(length)];
      expect([flash.erase(sector, flash.eraseSize), flash.write(sector + within, data)]).toEqual([0, 0]);
      flash.read(sector + within, back);
      expect(back).toEqual(data);
    }),
    { numRuns: 3 },
  );
});

test("fuzz: no frames can make a protected chip change", () => {
  // Each frame follows its length.
  const frames = Uint8Array.of(
    1,
    WREN,
    6,
    PROGRAM,
    0,
    0,
    0,
    1,
    2,
    1,
    WREN,
    4,
    0xd8,
    0,
    0,
    0,
    1,
    WREN,
    2,
    WRSR,
    0,
    1,
    0xc7,
  );
  return fuzz(
    [frames],
    (bytes) => {
      const { chip, change, ask, storage } = bench();
      chip.writeProtect.set(true);
      change(WRSR, 0x9c);
      storage.watcher = { operate: () => expect.unreachable() };
      for (let at = 0; at < bytes.length; at += 1 + (bytes[at] ?? 0)) {
        ask([...bytes.subarray(at + 1, at + 1 + (bytes[at] ?? 0))], at % 5);
      }
    },
    { refusals: [] },
  );
});
