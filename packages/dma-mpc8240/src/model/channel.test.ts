import { Random, swapBytes } from "@dryboot/bytes";
import { MICROSECOND, MILLISECOND, Ram, SECOND } from "@dryboot/register-bus";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fuzz } from "#testing";
import { EUMBBAR, PCI, RAM_SIZE, rig } from "../../test/rig.ts";
import { encodeDescriptor } from "../index.ts";

const [TO, LIST] = [0x1_0000, 0x3_0000];
const go = (mode = {}) => ({ start: true, mode });

describe("direct mode", () => {
  test.each([
    ["local-local", 3, TO],
    ["local-pci", 3, PCI + TO],
    ["pci-local", PCI + 3, TO],
    ["pci-pci", PCI + 3, PCI + TO],
  ])("copies %s", (type, source, destination) => {
    const { driver, clock, bytes, findings } = rig();
    driver.buildCurrent({ source, destination, count: 1001, type }, go());
    clock.advance(MILLISECOND);
    expect(bytes(destination, 1002)).toBe(`${bytes(source, 1001)}00`);
    expect([driver.registers.read("DSR"), findings]).toEqual([0, []]);
  });

  test("can be seen half done, halted and resumed", () => {
    const { driver, clock, bytes, channel } = rig();
    driver.buildCurrent({ source: 0, destination: TO, count: 128 }, go({ EOTIE: 1 }));
    clock.advance(320);
    expect(channel.progress).toEqual({ busy: true, done: 64, total: 128 });
    driver.halt();
    clock.advance(SECOND);
    expect([driver.busy, driver.current]).toEqual([false, { source: 64, destination: TO + 64, count: 64 }]);
    expect(bytes(TO, 128)).toBe(bytes(0, 64) + "00".repeat(64));
    driver.start();
    clock.advance(319);
    expect(channel.interrupt.level).toBe(false);
    clock.advance(1);
    expect([channel.interrupt.level, bytes(TO, 128)]).toEqual([true, bytes(0, 128)]);
  });

  test("gives the bytes of a plain line-by-line copy, however ranges overlap and time is cut up", () => {
    const near = fc.integer({ min: 0xfe00, max: 0x1_0200 });
    const count = fc.oneof(fc.nat(700), fc.nat(0x1_8000));
    fc.assert(
      fc.property(
        near,
        fc.oneof(near, fc.nat(0x2_0000)),
        count,
        fc.array(fc.nat(3000)),
        (source, destination, count, pauses) => {
          const { driver, clock, local } = rig();
          const plain = new Random(count).bytes(RAM_SIZE);
          local.writeBytes(0, plain);
          for (let at = 0; at < count; at += 32)
            plain.copyWithin(destination + at, source + at, source + Math.min(count, at + 32));
          driver.buildCurrent({ source, destination, count }, go());
          for (const pause of [...pauses, SECOND]) clock.advance(pause);
          const actual = new Uint8Array(RAM_SIZE);
          local.readInto(0, actual);
          expect(Buffer.compare(actual, plain)).toBe(0);
        },
      ),
      { numRuns: 60 },
    );
  });

  test.each([0, 1, 2, 3])("holds its source, with SAHTS %i", (SAHTS) => {
    const { driver, clock, bytes } = rig();
    driver.buildCurrent({ source: 8, destination: TO, count: 64 }, go({ SAHE: 1, SAHTS }));
    clock.advance(MILLISECOND);
    expect([bytes(TO, 64), driver.current.source]).toEqual([bytes(8, 1 << SAHTS).repeat(64 >> SAHTS), 8]);
  });

  test("leaves the last word at a held destination in memory", () => {
    const { driver, clock, bytes } = rig();
    driver.buildCurrent({ source: 0, destination: TO, count: 100 }, go({ DAHE: 1, DAHTS: 2 }));
    clock.advance(MILLISECOND);
    expect(bytes(TO, 5)).toBe(`${bytes(96, 4)}00`);
  });

  test("feeds a FIFO at a held destination", () => {
    const { driver, clock, local, pci } = rig();
    const words: number[] = [];
    pci.map(0x100, {
      name: "fifo",
      size: 2,
      byteOrder: "little",
      read: () => 0,
      write: (_, __, word) => words.push(word),
    });
    local.writeBytes(0, Uint8Array.of(1, 2, 3, 4));
    driver.buildCurrent({ source: 0, destination: 0x100, count: 4, type: "local-pci" }, go({ DAHE: 1, DAHTS: 1 }));
    clock.advance(MILLISECOND);
    expect(words).toEqual([0x0201, 0x0403]);
  });

  test.each([true, false])("reaches PCI above 4 GiB only with the high addresses: %s", (highAddresses) => {
    const { driver, clock, pci, local } = rig({ highAddresses });
    pci.map(2 ** 32, new Ram({ size: 4 }));
    driver.registers.write("HDAR", 1);
    driver.buildCurrent({ source: 0, destination: 0, count: 1, type: "local-pci" }, go());
    clock.advance(MILLISECOND);
    expect(pci.read(2 ** 32, 1)).toBe(highAddresses ? local.read(0, 1) : 0);
  });

  test("IRQS steers the interrupt to PCI", () => {
    const { driver, clock, channel } = rig();
    driver.buildCurrent({ source: 0, destination: TO, count: 1 }, go({ EOTIE: 1, IRQS: 1 }));
    clock.advance(MILLISECOND);
    expect([channel.interrupt.level, channel.pciInterrupt.level]).toEqual([false, true]);
  });
});

describe("chaining mode", () => {
  test.each([
    ["local", LIST, 0],
    ["PCI", PCI + LIST, 1],
  ])("follows descriptors in %s memory, each with the type in its link", (_, list, DL) => {
    const { driver, clock, describe, bytes, channel, findings } = rig();
    const events: string[] = [];
    describe(list, { source: 0, destination: TO, count: 40, next: { address: list + 64, type: "pci-local" } });
    describe(list + 64, { source: PCI, destination: TO + 40, count: 5 });
    driver.buildDescriptor({ address: list, interrupt: true }, go({ DL, EOTIE: 1 }));
    while (clock.waitFor(() => channel.interrupt.level, SECOND)) events.push(driver.serviceInterrupt().join());
    expect([events, findings]).toEqual([["end-of-segment", "end-of-chain"], []]);
    expect(bytes(TO, 45)).toBe(bytes(0, 40) + bytes(PCI, 5));
  });

  test.each([
    ["while its last segment runs", MICROSECOND],
    ["after it has ended", SECOND],
  ])("CC takes up a descriptor that is added %s", (_, pause) => {
    const { driver, clock, describe, bytes } = rig();
    const first = { source: 0, destination: TO, count: 1024 };
    describe(LIST, first);
    driver.buildDescriptor({ address: LIST }, go());
    clock.advance(pause);
    describe(LIST + 32, { source: 1024, destination: TO + 1024, count: 8 });
    describe(LIST, { ...first, next: { address: LIST + 32 } });
    driver.continueChain();
    clock.advance(SECOND);
    expect([bytes(TO, 1032), driver.busy, driver.registers.get("DMR").CC]).toEqual([bytes(0, 1032), false, 0]);
  });

  test("a ring runs for a day at once, and still copies what is written afterwards", () => {
    const { driver, clock, describe, local } = rig();
    describe(LIST, { source: 0, destination: TO, count: 4, next: { address: LIST + 32 } });
    describe(LIST + 32, { source: TO, destination: TO + 4, count: 4, next: { address: LIST } });
    driver.buildDescriptor({ address: LIST }, go());
    clock.advance(86_400 * SECOND);
    local.write(0, 4, 0x1234);
    clock.advance(2 * MICROSECOND);
    expect([driver.busy, local.read(TO + 4, 4)]).toEqual([true, 0x1234]);
    describe(LIST, { source: 0, destination: TO, count: 4 });
    clock.advance(2 * MICROSECOND);
    expect(driver.busy).toBe(false);
  });

  test("a ring of nothing takes time too", () => {
    const { driver, clock, describe } = rig();
    describe(LIST, { source: 0, destination: 0, count: 0, next: { address: LIST } });
    driver.buildDescriptor({ address: LIST }, go());
    clock.advance(3600 * SECOND);
    expect(driver.busy).toBe(true);
  });

  test("a ring that has run unwatched still interrupts at each segment", () => {
    const { driver, clock, describe, channel } = rig();
    const link = { address: LIST, interrupt: true };
    describe(LIST, { source: 0, destination: TO, count: 32, next: link });
    driver.buildDescriptor(link, go());
    clock.advance(SECOND);
    const times = [1, 2, 3].map(() => {
      driver.serviceInterrupt();
      clock.waitFor(() => channel.interrupt.level, SECOND);
      return clock.now;
    });
    expect([times[1] - times[0], times[2] - times[1]]).toEqual([240, 240]);
  });

  test("periodic mode runs the chain again at each expiry of its timer", () => {
    const pacer = { expiryAfter: (time: number) => (Math.floor(time / MILLISECOND) + 1) * MILLISECOND, watch() {} };
    const { driver, clock, describe, local } = rig({ pacer });
    describe(LIST, { source: 0, destination: TO, count: 1 });
    driver.buildDescriptor({ address: LIST }, go({ PDE: 1 }));
    const seen = [1, 2, 3, 4, 5].map((value) => {
      local.write(0, 1, value);
      clock.advance(0.6 * MILLISECOND);
      return local.read(TO, 1);
    });
    expect(seen).toEqual([1, 2, 2, 4, 4]);
  });
});

describe("mistakes", () => {
  test.each([
    ["a source that runs off RAM", { source: RAM_SIZE - 64, destination: 0 }, "LME", 64],
    ["an unmapped destination", { source: 0, destination: 0x5000_0000 }, "LME", 128],
    ["a PCI address that nothing claims", { source: 0, destination: 0, type: "local-pci" }, "PE", 128],
  ])("%s stops the channel with its error", (_, transfer, flag, left) => {
    const { driver, clock, channel, findings } = rig();
    driver.buildCurrent({ ...transfer, count: 128 }, go({ EOTIE: 1 }));
    clock.advance(SECOND);
    expect(driver.registers.get("DSR")).toEqual({ LME: 0, PE: 0, CB: 0, EOSI: 0, EOCAI: 0, [flag]: 1 });
    expect([driver.current.count, channel.interrupt.level, findings]).toEqual([left, false, ["dma-error"]]);
    driver.registers.update("DMR", { EIE: 1 });
    expect(channel.interrupt.level).toBe(true);
  });

  test("a link to nowhere is a local memory error", () => {
    const { driver, clock, describe } = rig();
    describe(LIST, { source: 0, destination: TO, count: 4, next: { address: 0x5000_0000 } });
    driver.buildDescriptor({ address: LIST }, go());
    clock.advance(SECOND);
    expect(driver.serviceInterrupt()).toEqual(["local-memory-error"]);
  });

  test.each([4, 8, 16, 24])("a descriptor that is %i bytes off its boundary is named", (off) => {
    const { driver, clock, describe, findings } = rig();
    describe(LIST + off, { source: 0x100, destination: TO, count: 4 });
    driver.registers.write("CDAR", LIST + off);
    driver.start();
    clock.advance(MILLISECOND);
    expect(findings[0]).toBe("dma-misaligned-descriptor");
  });

  test("a big-endian descriptor is named", () => {
    const { driver, clock, local, findings } = rig();
    for (const [i, word] of [0x100, TO, 1, 0x40].entries()) local.write(LIST + 8 * i, 4, word);
    driver.buildDescriptor({ address: LIST }, go());
    clock.advance(MILLISECOND);
    expect(findings[0]).toBe("dma-swapped-descriptor");
  });

  test("so are a swapped mode, a misaligned hold and a write while busy", () => {
    const { driver, local, findings } = rig();
    local.write(EUMBBAR + 0x1100, 4, 0x05);
    driver.buildCurrent({ source: 2, destination: TO, count: 64 }, go({ SAHE: 1, SAHTS: 2 }));
    local.write(EUMBBAR + 0x1110, 4, swapBytes(4, 4));
    expect(findings).toEqual(["byte-swapped", "dma-misaligned-hold", "dma-write-while-busy"]);
  });

  test("fuzz: no chain throws or stalls the host", async () => {
    const sample = new Uint8Array(96);
    for (const i of [0, 1, 2]) {
      const next = { address: LIST + 32 * ((i + 1) % 3), interrupt: i === 1 };
      sample.set(encodeDescriptor({ source: 64 * i, destination: i ? TO : LIST + 96, count: 48, next }), 32 * i);
    }
    const run = (chain: Uint8Array) => {
      const { driver, clock, local } = rig({ highAddresses: true });
      local.writeBytes(LIST, chain);
      driver.buildDescriptor({ address: LIST }, go());
      clock.advance(10 * SECOND);
    };
    await fuzz([sample], run, { runs: 100, refusals: [] });
  });
});
