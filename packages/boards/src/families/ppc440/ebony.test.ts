import { expect, test } from "vitest";
import { boardFrom, expectTranscript, run } from "../../../test/console.ts";
import { boot } from "../../index.ts";

const ebony = (yaml = "", options = {}) => boardFrom("ebony", yaml, options);

/** What a start prints after these commands have run. */
async function startAfter(script: string, board = ebony()) {
  await run(board, script);
  return (await boot(board, { boots: 1 }))[0];
}

test("addrmap prints the board's table, and then RAM", async () => {
  const lines = (await run(ebony(), "addrmap")).console.split("\n").map((line) => line.trim().split(/ +/).join(" "));
  expect([lines[0], lines[2], lines[8]]).toEqual([
    "vaddr paddr size",
    "f0000000 1f0000000 10000000",
    "00000000 00000000 01000000",
  ]);
});

test("the console goes through the TLB, to flash, SRAM, the UART and PCI", async () => {
  const script =
    "md.b fff80000 1; mw.b c0001fff 5a; md.b c0001fff 1; md.b e0000205 1; mw.b 80000000 a5; md.b 80000000 1";
  expect((await run(ebony(), script)).console.match(/(?<=: )../g)).toEqual(["ff", "5a", "60", "a5"]);
  const { outcome, findings } = await run(ebony(), "md 70000000");
  expect([outcome, findings[0].code]).toEqual(["crash", "tlb-miss"]);
});

test("a base that the table does not map hangs the board", async () => {
  const { outcome, findings } = await startAfter("true", ebony("ppc440: { peripheralBase: 0x40000000 }"));
  expect([outcome, findings.at(-1).code]).toEqual(["hang", "ppc440-start-up"]);
});

test("probing skips the clock chip, and lists it", () =>
  expectTranscript(
    ebony(),
    `
    => i2c probe
    Valid chip addresses: 50 53 54
    Excluded chip addresses: 69
    => iprobe
    Valid chip addresses: 50 53 54
    Excluded chip addresses: 69`,
  ));

test("a board may exclude several addresses; one that excludes none hangs its bus on the clock chip", async () => {
  const devices =
    "devices: [{ type: write-only, address: 0x69 }, { type: lm75, address: 0x70 }, { type: lm75, address: 0x71 }]";
  const probe = (keys: string) => run(ebony(`ppc440: { spd: null }\ni2c: [{ selected: true, ${keys} }]`), "iprobe");
  expect((await probe(`noProbe: [0x69, 0x70], ${devices}`)).console).toBe(
    "Valid chip addresses: 71\nExcluded chip addresses: 69 70\n",
  );
  const { console, findings } = await probe(devices);
  expect([console, findings[0].code]).toEqual(["Valid chip addresses:\n", "i2c-bus-stuck"]);
});

test("the software FIFO is filled by an interrupt handler", async () => {
  const board = ebony("ppc440: { softwareFifo: 1K, serialClock: null }");
  const { console } = await run(board, "mw.b e0000204 13; mw.b e0000200 41; sleep 0.01; irqinfo");
  expect(console).toMatch(/^00 {2}serial +1$/m);
});

test("a changed SPD changes the size of RAM", async () => {
  expect((await startAfter("i2c mw 53 1f 10; i2c mw 53 3f f3")).console).toContain("DRAM:  64 MiB\n");
});

test("a bad SPD checksum stops start-up", async () => {
  const { console, outcome } = await startAfter("i2c mw 53 1f 10");
  expect([outcome, console]).toEqual([
    "hang",
    expect.stringMatching(/checksum .*\n### ERROR ### Please RESET the board ###\n$/),
  ]);
});

test("clearing PISE in the bootstrap EEPROM aborts PCI, and setting it brings PCI back", async () => {
  const board = ebony();
  expect(await startAfter("i2c mw 54 5 10", board)).toMatchObject({
    outcome: "prompt",
    console: expect.stringContaining("PCI: CPC0_STRP1[PISE] not set.\nPCI: Configuration aborted.\n"),
  });
  expect((await startAfter("pci 0 || i2c mw 54 5 14", board)).console).toContain(
    "00:01.0     - 8086:1229 - Network controller",
  );
});

test("pci shows what was enumerated, and reaches its configuration", () =>
  expectTranscript(
    ebony(),
    `
    => pci
    BusDevFun  VendorId   DeviceId   Device Class       Sub-Class
    _____________________________________________________________
    00.01.00   0x8086     0x1229     Network controller      0x00
    => pci write 0.1.0 10 80100000; pci bar 0.1.0
    ID   Base                Size                Width  Type
    ----------------------------------------------------------
     0   0x0000000080100000  0x0000000000001000  32     MEM
     1   0x0000000000001000  0x0000000000000040  32     I/O
    => pci display.w 0.1.0 0 3
    00000000: 8086 1229 0007
    => pci header 0.2.0
    No such device
    => getdcr e5
    00e5: 4d141100`,
  ));

test("the long list has each card's header, with the line that the board's own hook routed", async () => {
  const preInit = (controller) => Boolean(Object.assign(controller, { routeInterrupt: () => 23 }));
  const { console } = await run(ebony("", { pciHooks: { preInit } }), "pci long");
  expect(console).toMatch(/^\nFound PCI device 00.01.00:\n {2}vendor ID = {19}0x8086\n/);
  expect(console).toContain("  class code =                  0x02 (Network controller)\n");
  expect(console).toMatch(/interrupt line = +0x17/);
});

test("a board that is not the host enumerates nothing", async () => {
  expect((await run(ebony("ppc440: { pci: { host: false } }"), "pci")).console).not.toContain("8086");
});
