import { concatBytes, Random, sourceOf } from "@dryboot/bytes";
import { describe, expect, test } from "vitest";
import { Board, type BoardOptions, builtinBoard, runScript } from "../../index.ts";
import { overlay } from "../../overlay.ts";

function boardWith(changes: object = {}, options: BoardOptions = {}) {
  const board = new Board(overlay(builtinBoard("sandbox"), changes), options);
  return async (text: string) => {
    const report = await runScript(board, { name: "test", text });
    const output = report.console.replace(/^SF: Detected .*\n/, "");
    return { ...report, output, codes: report.findings.map(({ code }) => code) };
  };
}

const CORAL = { spi: [{ part: "w25q128fw" }] };

describe("the examples of the manual", () => {
  test("on sandbox", async () => {
    const spi0 = sourceOf(
      concatBytes([new Uint8Array(0x1100), Uint8Array.of(0xd0, 0x0d, 0xfe, 0xed, 0, 0, 0x3a, 0xf3)]),
    );
    const read = "sf read 1000 1100 80000; md 1000 2";
    const { console } = await boardWith({}, { media: { spi0 } })(`sf probe; ${read}; sf erase 0 80000; ${read}`);
    expect(console).toBe(`SF: Detected m25p16 with page size 256 Bytes, erase size 64 KiB, total 2 MiB
device 0 offset 0x1100, size 0x80000
SF: 524288 bytes @ 0x1100 Read: OK
00001000: edfe0dd0 f33a0000                    ......:.
SF: 524288 bytes @ 0x0 Erased: OK
device 0 offset 0x1100, size 0x80000
SF: 524288 bytes @ 0x1100 Read: OK
00001000: ffffffff ffffffff                    ........
`);
  });

  test("on coral, an update writes only what differs", async () => {
    const update = "sf update 1110000 300000 80000";
    const { console } = await boardWith(CORAL)(`sf probe; sf erase 300000 80000; ${update}; ${update}`);
    expect(console.replace(/ {3}\rUpdating[^\r]*B\/s|\r| in .*B\/s/g, "")).toBe(
      `SF: Detected w25q128fw with page size 256 Bytes, erase size 4 KiB, total 16 MiB
SF: 524288 bytes @ 0x300000 Erased: OK
device 0 offset 0x300000, size 0x80000
524288 bytes written, 0 bytes skipped
device 0 offset 0x300000, size 0x80000
0 bytes written, 524288 bytes skipped
`,
    );
  });

  // Coral's controller refuses the erase with an error. A chip that guards itself is silent, so the test fails later.
  test("on coral, the test fails in a protected region and passes in another", async () => {
    const run = boardWith(CORAL);
    const locked = await run("sf probe; sf protect lock 0 80000; sf test 00000 80000");
    expect(locked.output).toMatch(/^SPI flash test:\n.*Verify failed at 0, good data:.*Test failed\n$/s);
    expect([locked.status, locked.codes[0]]).toEqual([1, "nor-write-protected"]);
    const stages = ["erase", "check", "write", "read"]
      .map((stage, i) => `${i} ${stage}: \\d+ ticks, \\d+ KiB/s \\d+\\.\\d{3} Mbps\n`)
      .join("");
    expect((await run("sf probe; sf test 800000 80000")).output).toMatch(
      new RegExp(`^SPI flash test:\n(${stages})Test passed\n\\1$`),
    );
  });
});

test("nothing works before a probe", async () => {
  expect(await boardWith()("sf read 0 0 1")).toMatchObject({
    output: "No SPI flash selected. Please run `sf probe'\n",
    status: 1,
  });
});

test("a probe takes a bus, a chip select, a speed and a mode", async () => {
  const run = boardWith({ spi: [{ part: "m25p16" }, { part: "w25q32" }, { part: "gd25q64", bus: 2, chipSelect: 0 }] });
  const { console } = await run("sf probe; sf probe 1 100000; sf probe 2:0 100000 3");
  expect(console.match(/(?<=Detected )\w+/g)).toEqual(["m25p16", "w25q32", "gd25q64"]);
});

test.each([
  ["sf probe 1:0", "Invalid bus 1 (err=-19)\nFailed to initialize SPI flash at 1:0 (error -19)\n"],
  [
    "sf probe 1",
    "sandbox_spi spi@0: Invalid chip select 0:1 (err=-19)\nFailed to initialize SPI flash at 0:1 (error -19)\n",
  ],
  ["sf read 0 1fff00 200", "Size exceeds partition or device limit\n"],
  ["sf write 0 200000 1", "Offset exceeds device limit\n"],
  ["sf write 0 0 zz", "'zz' is not a number\n"],
  ["sf write 0 0 0", ""],
  ["sf erase 1f0000 20000", "ERROR: attempting erase past flash size (0x200000)\n"],
  ["sf erase 100 10000", "SF: 65536 bytes @ 0x100 Erased: ERROR -22\n"],
  ["sf erase 0 100", "SF: 256 bytes @ 0x0 Erased: ERROR -22\n"],
  ["sf protect lock x 1", "start sector is not a valid number\n"],
  ["sf protect lock 0 10000", ""],
  ["sf test 100 10000", "SPI flash test:\nErase failed (err = -22)\nTest failed\n"],
])("`%s` fails", async (line, output) => {
  expect(await boardWith()(`sf probe; ${line}`)).toMatchObject({ output, status: 1 });
});

test("a write with no erase reports success, and stores the AND", async () => {
  const write = (value: string) => `mw.b 0 ${value}; sf write 0 0 1`;
  const { output, codes } = await boardWith()(`sf probe; ${write("f3")}; ${write("3f")}; sf read 0 0 1; md.b 0 1`);
  expect(output).toMatch(/Written: OK\n.*Written: OK\n.*00000000: 33/s);
  expect(codes).toEqual(["nor-not-erased"]);
});

// The manual of 2021 has it fail at such an offset, and erase the rest of the sector.
test("today's update starts anywhere, and keeps what lies around it", async () => {
  const { output } = await boardWith()(
    "sf probe; mw.b 0 11 4; sf write 0 fffe 4; mw.b 0 22 2; sf update 0 ffff 2; sf read 0 fffe 4; md.b 0 4",
  );
  expect(output).toContain("00000000: 11 22 22 11");
});

test("a locked range refuses changes until it is unlocked", async () => {
  const run = boardWith({ spi: [{ part: "m25p64" }] });
  expect((await run("sf probe; sf protect lock 700000 100000")).status).toBe(0);
  for (const line of ["sf erase 6f0000 20000", "sf write 0 7fffff 1", "sf update 0 700000 1"]) {
    expect((await run(`sf probe; ${line}`)).output).toMatch(/ERROR: flash area is locked\n$/);
  }
  expect((await run("sf probe; sf erase 6f0000 10000")).status).toBe(0);
  expect((await run("sf probe; sf protect unlock 700000 100000 && sf erase 700000 10000")).status).toBe(0);
});

test.each([
  ["sf update 0 100 10", /SPI flash failed in erase step\n$/],
  ["sf read 0 0 0", /SF: 0 bytes @ 0x0 Read: OK\n$/],
  ["sf read 0 200000 1", /^Offset exceeds device limit\nsf - /],
  ["sf protect lock 100000 100000; sf erase 0 10000", /^ERROR: flash area is locked\n$/],
])("in U-Boot 2023.01, `%s` differs", async (line, output) => {
  expect((await boardWith({}, { uboot: "2023.01" })(`sf probe; ${line}`)).output).toMatch(output);
  expect((await boardWith()(`sf probe; ${line}`)).output).not.toMatch(output);
});

test("a partition stands for an offset and a size", async () => {
  const { output } = await boardWith(CORAL)(
    "sf probe; setenv mtdids nor0=spi; setenv mtdparts spi:64k(env),128k(kernel); sf read 0 kernel; sf read 0 nor0,0 10",
  );
  expect(output.match(/device 0 .*/g)).toEqual([
    "device 0 offset 0x10000, size 0x20000",
    "device 0 offset 0x0, size 0x10",
  ]);
});

test("`mtd` reaches the chip too", async () => {
  const run = boardWith({ spi: [{ part: "w25q32", partitions: [{ name: "data", offset: 0x1000, size: 0x2000 }] }] });
  const { output } = await run("mw.b 0 5a 10; mtd write data 0 0 10; sf probe; sf read 100 1000 1; md.b 100 1");
  expect(output).toContain("00000100: 5a");
});

describe("the environment", () => {
  test("two copies take turns, and the old one is struck out", async () => {
    const run = boardWith({ environment: { store: { type: "spi", offset: 0, redundantOffset: 0x10000 } } });
    await run("setenv turn 1; saveenv; setenv turn 2; saveenv");
    const { env, output } = await run("sf probe; sf read 0 4 1; sf read 1 10004 1; md.b 0 2");
    expect(env.turn).toBe("2");
    expect(output).toMatch(/00000000: (01 00|00 01)/);
  });

  test("a save puts back what shares its sector", async () => {
    const spi0 = sourceOf(new Random(1).bytes(0x4000));
    const run = boardWith(
      { environment: { redundant: false, store: { type: "spi", offset: 0 } } },
      { media: { spi0 } },
    );
    const { output, codes } = await run(
      "sf probe; sf read 0 2000 2000; saveenv; sf read 4000 2000 2000; cmp.b 0 4000 2000",
    );
    expect(output).toContain("Total of 8192 byte(s) were the same");
    expect(codes).toContain("nor-env-shared-sector");
  });

  test("a place outside the chip is refused", async () => {
    const run = boardWith({ environment: { redundant: false, store: { type: "spi", offset: 0x200000 } } });
    await expect(run("true")).rejects.toThrow("does not fit a chip of 0x200000");
  });
});

test("an image that is larger than the chip is refused", async () => {
  await expect(boardWith({}, { media: { spi0: sourceOf(new Uint8Array(3 << 20)) } })("true")).rejects.toThrow(
    "3145728 bytes do not fit spi0: the m25p16 holds 2097152 (2 MiB)",
  );
});
