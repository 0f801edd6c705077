import { BusError, MICROSECOND, MILLISECOND } from "@dryboot/register-bus";
import { describe, expect, test } from "vitest";
import { fuzz } from "#testing";
import { BOOTSTRAP, board, MIB, PERIPHERALS, rig, SLOT0, SLOT1, spd, straps } from "../test/rig.ts";
import { spdChecksum } from "./index.ts";

describe("memory management", () => {
  test("there is no real mode: nothing answers until the TLB is filled", () => {
    const { chip, start, findings } = rig();
    expect(() => chip.mmu.read(PERIPHERALS + 0x205, 1)).toThrow(BusError);
    start();
    expect([chip.mmu.read(PERIPHERALS + 0x205, 1), chip.plb.read(0x1_4000_0205, 1)]).toEqual([0x60, 0x60]);
    expect(findings).toEqual(["tlb-miss"]);
  });

  test("a board may put its peripherals anywhere, if its table agrees", () => {
    const peripheralBase = 0x4000_0000;
    const tlb = [{ ...board.tlb[0], virtual: peripheralBase }, ...board.tlb.slice(1)];
    expect(rig().start({ tlb, peripheralBase }).ramSize).toBe(128 * MIB);
    expect(() => rig().start({ peripheralBase })).toThrow(BusError);
  });

  test("an access may cross pages, and a read-only page refuses writes", () => {
    const { chip, start } = rig();
    start();
    chip.mmu.add({ virtual: 0x5000_0000, physical: 0x800, size: 0x400 });
    chip.mmu.add({ virtual: 0x5000_0400, physical: 0, size: 0x400, readOnly: true });
    chip.mmu.write(0xbfe, 2, 0x1122);
    chip.mmu.write(0, 2, 0x3344);
    expect([chip.mmu.read(0x5000_03fe, 4), chip.mmu.reach(0x5000_0000, MIB)]).toEqual([0x1122_3344, 0x800]);
    expect(() => chip.mmu.write(0x5000_0400, 1, 0)).toThrow(BusError);
  });

  test.each([
    [{ virtual: 0x5000_0000, physical: 0, size: 4 * MIB }, "needs one of the sizes"],
    [{ virtual: 0x5000_0400, physical: 0, size: MIB }, "multiples of its size"],
    [{ virtual: 0x5000_0000, physical: 2 ** 36, size: MIB }, "36-bit"],
    [{ virtual: PERIPHERALS + MIB, physical: 0, size: MIB }, "overlaps that for 0xe0000000"],
  ])("refuses the entry %j", (entry, message) => {
    expect(() => rig().start({ tlb: [...board.tlb, entry] })).toThrow(message);
  });
});

describe("the UART", () => {
  test("with an external clock, the baud rate is exact", () => {
    const { chip, start, clock } = rig();
    const sent: number[] = [];
    chip.uarts[0].onTransmit = (byte) => sent.push(byte);
    start().serial.put(0x41);
    clock.advance(87 * MICROSECOND);
    expect([chip.uarts[0].baudRate, sent]).toEqual([115_200, [0x41]]);
  });

  test.each([
    [115_200, 24, 3],
    [9600, 31, 28],
  ])("with the internal one, %i baud divides by %i and then %i", (baudRate, udiv, bdiv) => {
    const { chip, start } = rig();
    start({ serial: { baudRate } });
    expect([chip.cpc.registers.CR0.UDIV.value + 1, chip.uarts[0].file.registers.DLL.value]).toEqual([udiv, bdiv]);
    expect(chip.uarts[0].baudRate / baudRate).toBeCloseTo(1, 1);
  });

  test.each([
    ["polled, it keeps only the hardware's sixteen", undefined, 16],
    ["with the software FIFO, it keeps all", 256, 100],
  ])("while software is busy, %s", (_, softwareFifo, kept) => {
    const { chip, start, clock } = rig();
    const { serial } = start({ serial: { ...board.serial, softwareFifo } });
    const typed = Array.from({ length: 100 }, (_, i) => i);
    chip.uarts[0].receive(typed);
    clock.advance(20 * MILLISECOND);
    expect(typed.flatMap(() => serial.get() ?? [])).toEqual(typed.slice(0, kept));
  });
});

describe("the IIC controller", () => {
  test.each([1, 3, 4, 7])("writes and reads %i bytes, four at a time", (length) => {
    const { start, clock, findings } = rig();
    const { i2c } = start();
    const [sent, data] = [Uint8Array.from({ length }, (_, i) => 0xa0 + i), new Uint8Array(length)];
    const at = (...bytes: number[]) => ({ address: 0x53, reading: false, data: Uint8Array.of(0x80, ...bytes) });
    expect([i2c.transfer([at(...sent)]), i2c.transfer([at()])]).toEqual([undefined, "no-acknowledge"]);
    clock.advance(5 * MILLISECOND);
    i2c.transfer([at(), { address: 0x53, reading: true, data }]);
    expect([data, findings]).toEqual([sent, []]);
  });

  test("start-up frees a bus that a slave holds", () => {
    const { start, i2c } = rig();
    i2c.jam({ line: "sda", clocks: 8 });
    expect(start().ramSize).toBe(128 * MIB);
  });

  test("state saved in mid-transfer resumes, and interrupts at the end", () => {
    const [first, second] = [rig(), rig()];
    first.start();
    const [MDBUF, LMADR, CNTL, MDCNTL, INTRMSK] = [0x00, 0x04, 0x06, 0x07, 0x0d].map((at) => PERIPHERALS + 0x400 + at);
    for (const [register, value] of [
      [MDCNTL, 0x44],
      [INTRMSK, 1],
      [LMADR, 0xa6],
      [MDBUF, 1],
      [CNTL, 0x09],
    ])
      first.chip.mmu.write(register, 1, value);
    first.clock.advance(MILLISECOND);
    first.chip.mmu.write(PERIPHERALS + 0x408, 1, 2);
    first.chip.mmu.write(CNTL, 1, 0x13);
    first.clock.advance(150 * MICROSECOND);
    for (const part of ["clock", "i2c", "chip"]) second[part].restoreState(first[part].saveState());
    expect(second.chip.iic.interrupt.level).toBe(false);
    second.clock.advance(MILLISECOND);
    expect([second.chip.iic.interrupt.level, second.chip.mmu.read(MDBUF, 1), second.chip.mmu.read(MDBUF, 1)]).toEqual([
      true,
      8,
      7,
    ]);
  });
});

describe("DDR from SPD", () => {
  const [RANKS, DENSITY] = [5, 31];
  const banksOf = ({ chip }: ReturnType<typeof rig>) =>
    [0, 1, 2, 3].map((n) => {
      const { SDBE, SDBA, SDSZ } = chip.sdram.file.registers[`B${n}CR`];
      return SDBE.value ? `${4 << SDSZ.value} at ${8 * SDBA.value}` : "";
    });

  test("the order of the addresses is the order of the banks, and the largest lie lowest", () => {
    const eeproms = { [SLOT0]: spd({ [DENSITY]: 0x10 }), [SLOT1]: spd({ [RANKS]: 2 }) };
    const [usual, reversed] = [rig(eeproms), rig(eeproms)];
    expect(usual.start().ramSize).toBe(320 * MIB);
    expect(banksOf(usual)).toEqual(["64 at 256", "", "128 at 0", "128 at 128"]);
    reversed.start({ memory: { spd: [SLOT1, SLOT0] } });
    expect(banksOf(reversed)).toEqual(["128 at 0", "128 at 128", "64 at 256", ""]);
    expect([usual.chip.mmu.reach(0, 1024 * MIB), usual.findings]).toEqual([320 * MIB, []]);
  });

  test("the CAS latency is the lowest that the bus clock allows", () => {
    const slower = straps(0).with(2, 0x04);
    const latencies = [straps(0), slower].map((contents) => {
      const { chip, start } = rig({ [SLOT0]: spd(), [BOOTSTRAP]: contents });
      return [Math.round(start().clocks.plb / 1e6), 1.5 + chip.sdram.file.registers.TR0.SDCL.value / 2];
    });
    expect(latencies).toEqual([
      [133, 2.5],
      [100, 2],
    ]);
  });

  test("a board without SPD takes its size on trust", () => {
    expect(rig({}).start({ memory: { size: 1024 * MIB } }).ramSize).toBe(1024 * MIB);
  });

  test.each([
    ["a bad checksum", spd().with(DENSITY, 0x10), "SPD checksum of DIMM 0"],
    ["an empty slot", new Uint8Array(64), "No memory installed"],
    ["plain SDRAM", spd({ 2: 4 }), "Only DDR SDRAM DIMMs are supported"],
    ["a module that is too slow", spd({ 9: 0xa0 }), "No supported CAS latency"],
    ["an odd size", spd({ [DENSITY]: 0x30 }), "Unsupported value for the banksize: 48"],
  ])("%s stops start-up", (_, contents, message) => {
    expect(() => rig({ [SLOT0]: contents }).start()).toThrow(message);
  });

  test("fuzz: any SPD and any straps give working RAM, or stop start-up", async () => {
    const run = (bytes: Uint8Array) => {
      const contents = Uint8Array.from({ length: 64 }, (_, i) => bytes[8 + i] ?? 0);
      contents[63] = spdChecksum(contents);
      const { chip, start } = rig({
        [BOOTSTRAP]: bytes.subarray(0, 8),
        [SLOT0]: contents,
        [SLOT1]: spd({ [RANKS]: 2 }),
      });
      const { ramSize } = start();
      expect(chip.mmu.reach(0, ramSize)).toBe(ramSize);
    };
    await fuzz([Uint8Array.of(...straps(0), ...spd())], run, { runs: 60, refusals: ["SpdError"] });
  });
});
