import { leBytes } from "@dryboot/bytes";
import { createSession } from "@dryboot/ucmd-core";
import { expect, test } from "vitest";
import { fuzz } from "#testing";
import { cbsysinfo } from "../commands/index.ts";
import { corebootTables } from "../model/coreboot.ts";
import { encodeCorebootTable, readCorebootTable, TAGS } from "./coreboot.ts";

const memory = [{ address: 0, size: 0xa0000, type: 1 }];
const records = [
  { tag: TAGS.gpio, words: [1, 7, 1, 0, 0x64696c, 0, 0, 0] },
  { tag: TAGS.macs, words: [1, 0x12005452, 0x5634] },
  { tag: TAGS.framebuffer, words: [0xd000_0000, 0, 1024, 768, 4096, 0x08081020, 0x18080008, 8] },
  { tag: 0x77, text: "new" },
];
const tables = corebootTables(
  0x8000,
  { version: "4.22", vendor: "Acme", part: "One", serial: 0x3f8, records },
  { memory },
);

async function show(placed: Iterable<[number, Uint8Array]>) {
  const session = createSession({ commands: [cbsysinfo] });
  for (const [address, bytes] of placed) session.shell.memory.write(address, bytes);
  return { text: await session.run("cbsysinfo"), findings: session.findings, ending: session.ending };
}

test("`cbsysinfo` follows the forward and shows each kind of record", async () => {
  const { text } = await show(tables);
  for (const line of [
    `Coreboot table at 500, size ${tables.get(0x8000).length.toString(16)}, records 8 (dec 8), forwarded to 00008000`,
    "   baud        : 0d115200",
    "           0: 01:ram      0000000000000000 00000000000a0000",
    "CB version  : 4.22",
    "   pos/size      red 16/8, green 8/8, blue 0/8, reserved 24/8",
    "           0:    7  active-high   0 lid",
    "           0: 52:54:00:12:34:56",
    "   part_number : 5: One",
    "Board ID    : ffffffff",
    "Unimpl.     : 77 ",
  ])
    expect(text.split("\n")).toContain(line);
});

test.each([
  [[], []],
  [[...tables, [0x8020, Uint8Array.of(9)]], ["At 0x8000, the coreboot table has a wrong checksum"]],
  [
    [[0x500, encodeCorebootTable([{ tag: TAGS.forward, data: leBytes(8, 0x500) }])]],
    [expect.stringContaining("circle")],
  ],
])("a missing or damaged table is not found", async (placed, messages) => {
  const { text, findings } = await show(placed);
  expect([text, findings.map(({ message }) => message)]).toEqual(["No coreboot sysinfo table found\n", messages]);
});

test("fuzz: a coreboot table, and records under a good checksum", () => {
  const good = tables.get(0x8000);
  const placed = readCorebootTable((address, length) => good.subarray(address, address + length), 0).records;
  return fuzz([good], async (damaged) => {
    const resealed = placed.map(({ address, data }) => ({
      tag: damaged[address] ?? 0,
      data: damaged.subarray(address + 8, address + 8 + Math.min(damaged[address + 4] ?? 0, 2 * data.length)),
    }));
    for (const table of [damaged, encodeCorebootTable(resealed)]) {
      // A forward to nowhere is a bad address, as on the real board.
      expect(["prompt", "crash"]).toContain((await show([[0x500, table]])).ending.outcome);
    }
  });
});
