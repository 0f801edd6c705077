import { sourceOf } from "@dryboot/bytes";
import { describe, expect, test } from "vitest";
import { boardFrom, expectTranscript, run } from "../../../test/console.ts";

const sandpoint = (yaml = "", options = {}) => boardFrom("sandpoint8245", yaml, options);
const withDevices = (devices: string, bus = "") => sandpoint(`i2c: [{ selected: true, ${bus} devices: [${devices}] }]`);
const codes = async (...args: Parameters<typeof run>) => (await run(...args)).findings.map(({ code }) => code);

describe.each(["sandpoint8240", "sandpoint8245"])("%s", (name) => {
  test("i2c and eeprom reach the EEPROM, which outlives a reset", () =>
    expectTranscript(
      boardFrom(name),
      `
      => i2c probe
      Valid chip addresses: 57
      => mw.l 100000 41424344 4
      => eeprom write 100000 6 b

      EEPROM @0x57 write: addr 0x00100000  off 0x0006  count 11 ... done
      => reset
      resetting ...
      => i2c md 57 5 d
      0005: ff 41 42 43 44 41 42 43 44 41 42 43 ff    .ABCDABCDABC.
      => eeprom read 57 200000 8 4

      EEPROM @0x57 read: addr 0x00200000  off 0x0008  count 4 ... done
      => i2c read 57 6 4 200004
      => md.l 200000 2
      00200000: 43444142 41424344                    CDABABCD
      => i2c md 30 0
      Error reading the chip: -1`,
    ));

  test("dma copies, and irqinfo counts its interrupt", () =>
    expectTranscript(
      boardFrom(name),
      `
      => mw.l 100000 12345678 40
      => dma copy 1 100000 200000 100
      => md.l 2000fc 2
      002000fc: 12345678 00000000                    .4Vx....
      => irqinfo
      Interrupt-Information:
      Nr   Source   Vector  Priority  State   Routine      Count
      131  dma1     6       8         masked  dma          1`,
    ));
});

test("the i2c commands go through the registers", async () => {
  const details: string[] = [];
  await run(sandpoint("", { traceBus: ({ detail }) => details.push(detail) }), "i2c probe 57");
  expect(details).toEqual(expect.arrayContaining(["i2c I2CCR MEN MSTA MTX", "i2c I2CDR DATA=0xae"]));
});

test("i2c write goes a byte at a time, but -s wraps in the page", async () => {
  const board = sandpoint();
  expect(await codes(board, "i2c write 0 57 4 8")).toEqual([]);
  expect(await codes(board, "i2c write 0 57 4 8 -s")).toEqual(["eeprom-page-wrap"]);
});

test("eeprom says done when nothing answered, and fails", async () => {
  const { console, status, findings } = await run(sandpoint(), "eeprom read 50 0 0 1");
  expect([console.endsWith("... done\n"), status, findings[0].code]).toEqual([true, 1, "eeprom-failed"]);
});

test("under the driver model, eeprom names the bus of a missing chip", async () => {
  const board = boardFrom("generic-arm64", "i2c: [{ devices: [{ type: eeprom, address: 0x50, size: 4K }] }]");
  expect((await run(board, "eeprom read 0 51 40000000 0 1")).console).toContain(
    "... eeprom_rw_block: Cannot find udev for a bus 0\ndone",
  );
});

test("a board file adds devices and faults", () =>
  expectTranscript(
    withDevices(
      `{ type: lm75, address: 0x48, celsius: 36.5 }, { type: ds1337, address: 0x68, time: "2002-03-16T08:18:08Z" },
       { type: eeprom, address: 0x50, size: 32K, contents: "4f4b", fault: { flipBits: 0x20 } }`,
      "stuckForClocks: 5,",
    ),
    `
    => i2c md 48 0 2
    Error reading the chip: -1
    => i2c reset
    => i2c md 48 0 2
    0000: 24 80    $.
    => sleep 60; i2c md 68 0 3
    0000: 08 19 08    ...
    => i2c md 50 0 2
    0000: 6f 6b    ok`,
  ));

test("a clock chip keeps its time through a reset", () =>
  expectTranscript(
    withDevices("{ type: ds1337, address: 0x68 }"),
    `
    => i2c mw 68 1 30; sleep 60; reset
    resetting ...
    => i2c md 68 1 1
    0001: 31    1`,
  ));

test("a chain can be watched, halted, resumed and extended", () =>
  expectTranscript(
    sandpoint(),
    `
    => mw.l 180000 12345678; dma desc 1000 100000 200000 80000; dma chain 0 1000; sleep 0.001; dma halt 0
    => dma status 0
    0: dma0 halted, descriptor 00001000, 00130d20 -> 00230d20, 0x4f2e0 bytes left
    => dma resume 0; dma wait 0 1
    dma0: still busy
    => dma desc 1020 180000 300000 4; dma desc 1000 100000 200000 80000 1020; dma continue 0; dma wait 0
    => md.l 300000 1
    00300000: 12345678                             .4Vx
    => dma desc 1000 0 100 20 1000; dma chain 0 1000; sleep 3600; dma copy 0 0 0 0
    dma0 is busy`,
  ));

test("a ring that interrupts at each segment does not hold up the console", async () => {
  const script = "dma desc 1000 0 100 20 1000; mw.b 1010 8; dma chain 0 1000; sleep 3600; dma status 0";
  expect((await run(sandpoint(), script)).console).toContain("dma0 busy");
});

test.each([
  ["dma copy 2 0 0 0", "No channel 2; use 0 to 1"],
  ["dma copy 0 0 0 4000000", "A count is at most 0x3ffffff"],
  ["dma chain 0 1004", "A descriptor's address is a multiple of 0x20"],
  ["dma copy 0 0 50000000 4", "dma0: local memory error"],
  ["dma copy 0 0 90000000 4 local-pci", "dma0: PCI error"],
  ["dma copy 0 0 0 4 sideways", "Usage:"],
])("%s fails", async (line, message) => {
  const { console, status } = await run(sandpoint(), line);
  expect([console, status]).toEqual([expect.stringContaining(message), 1]);
});

test("an I/O processor's channels follow the host's, and reach a memory card", () =>
  expectTranscript(
    sandpoint(
      "mpc824x: { agents: [{ chip: mpc8240, device: 13, ram: 16M }], pciMemory: [{ base: 0x90000000, size: 1M }] }",
    ),
    `
    => mw.l 100000 12345678; dma copy 2 100000 40 4 pci-local; dma copy 3 40 90000000 4 local-pci
    => md.l 80000040 1; md.l 90000000 1
    80000040: 12345678                             .4Vx
    90000000: 12345678                             .4Vx`,
  ));

test("the first UART writes to the console", async () => {
  expect((await run(sandpoint(), "mw.b fc004500 41; sleep 0.002")).console).toBe("A");
});

test.each([
  ["byte-swapped", "mw.l fc003008 80"],
  ["reserved-bits", "mw.l fc003008 81000001"],
  ["i2c-fdr-in-transfer", "mw.b fc003008 b0; mw.b fc003004 20"],
  [
    "dma-misaligned-descriptor",
    "mw.l 1008 00001000; mw.l 1010 00002000; mw.b 1018 1; mw.b 1020 4; mw.l fc001108 08100000; mw.b fc001100 1; sleep 1",
  ],
  ["missing-eoi", "mw.l fc041120 20000800; mw.l fc041110 00100000; sleep 1; md.l fc0600a0 1; sleep 1"],
])("the mistake %s is named", async (code, script) => {
  expect(await codes(sandpoint(), script)).toContain(code);
});

test.each([
  ["one bank of RAM at 0", "ram: [{ base: 0x1000000, size: 16M }]", {}],
  ["two devices at 0x1", "i2c: [{ devices: [{ type: lm75, address: 1 }, { type: ds1337, address: 1 }] }]", {}],
  [
    "is taken",
    "mpc824x: { agents: [{ chip: mpc8240, device: 13, ram: 1M }, { chip: mpc8240, device: 13, ram: 1M }] }",
    {},
  ],
  ["257 bytes do not fit", "", { media: { "eeprom0-57": sourceOf(new Uint8Array(257), "vpd.bin") } }],
])("refuses a board: %s", async (message, yaml, options) => {
  await expect(run(sandpoint(yaml, options), "true")).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringContaining(message),
  });
});
