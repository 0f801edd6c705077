import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { deflateRawSync, deflateSync } from "node:zlib";
import { concatBytes, fromByteString } from "@dryboot/bytes";
import { describe, expect, test } from "vitest";
import { describeWith, scratchFolder, sh } from "#testing";
import { crashed, filesIn, kernelLog, PLAIN, read } from "../test/crashes.ts";
import { formatCrashLogs, layOut, RamoopsWriter, settingsFromCommandLine } from "./index.ts";

describe("the layout", () => {
  test("shares what is left over among the dump zones, and rounds the others down", () => {
    const zones = layOut({ ...PLAIN, memSize: 0x10000, recordSize: 0x4000, pmsgSize: 0x1fff }, 2);
    expect(zones.map(({ kind, size }) => `${kind} ${size}`).join()).toBe(
      "dmesg 17748,dmesg 17748,dmesg 17748,console 4096,ftrace 2048,ftrace 2048,pmsg 4096",
    );
  });

  test("refuses zones that do not fit", () => {
    expect(() => layOut({ ...PLAIN, memSize: 0x2000 })).toThrow("the zones need more than mem_size");
  });

  test("comes from a command line as Linux reads it", () => {
    const line = 'quiet ramoops.mem_address=0x30000000 ramoops.mem-size="32768" ramoops.ecc=1 -- ramoops.pmsg_size=0';
    expect(settingsFromCommandLine(line)).toEqual({ ...PLAIN, address: 0x3000_0000, eccSize: 16 });
    expect(settingsFromCommandLine("ramoops.ecc=1")).toBeUndefined();
    expect(() => settingsFromCommandLine("ramoops.mem_size=1M")).toThrow("only a plain number");
  });
});

describe("records", () => {
  test("a dump has its time and its compressor", () => {
    expect(read(crashed().region).records).toMatchObject([
      { name: "dmesg-ramoops-0", time: 1_700_000_000.5, compressor: "deflate" },
    ]);
  });

  test("a ring that has wrapped is read oldest first", () => {
    const { region, writer } = crashed();
    const log = kernelLog(2, 300);
    for (const line of log.split(/^/m)) writer.console(fromByteString(line));
    expect(filesIn(region)["console-ramoops-0"]).toBe(log.slice(-(0x1000 - 12)));
  });

  test("the next kernel keeps the dumps and empties the console", () => {
    const { region, writer, text } = crashed();
    writer.console(fromByteString("short\n"));
    new RamoopsWriter(region, PLAIN);
    expect(filesIn(region, { settings: PLAIN })).toEqual({ "dmesg-ramoops-0": text });
  });

  test.each([
    [8, "little", 0xffffffff81000000n],
    [4, "big", 0xc0000000n],
  ] as const)(
    "the calls of all processors are merged and named, with %d-byte %s-endian words",
    (wordSize, byteOrder, text) => {
      const { region, writer } = crashed(PLAIN, { cpus: 2, wordSize, byteOrder });
      for (const [stamp, cpu] of [1, 0, 1].entries())
        writer.ftrace({ cpu, stamp: BigInt(stamp), ip: text, parent: text + 0x48n });
      const symbols = ["schedule", "idle", "_etext"].map((name, i) => ({ name, address: text + BigInt(0x40 * i) }));
      const call = `${text.toString(16)}  ${(text + 0x48n).toString(16)}  schedule <- idle+0x8/0x40\n`;
      expect(filesIn(region, { symbols })["ftrace-ramoops-0"]).toBe(
        `CPU:1 ts:0 ${call}CPU:0 ts:1 ${call}CPU:1 ts:2 ${call}`,
      );
    },
  );

  test("repairs to the data and the header are counted as Linux counts them", () => {
    const settings = { ...PLAIN, eccSize: 16 };
    const { region, text } = crashed(settings);
    expect(filesIn(region)["dmesg-ramoops-0"]).toBe(`${text}\nECC: No errors detected\n`);
    for (const offset of [0, 8, 50, 200]) region[offset] ^= 0x55;
    expect(filesIn(region)["dmesg-ramoops-0"]).toBe(`${text}\nECC: 4 Corrected bytes, 0 unrecoverable blocks\n`);
  });
});

function expectUnpacked(compressor: string, compress: (text: Uint8Array) => Uint8Array) {
  const { region, text } = crashed(PLAIN, { compress });
  expect([read(region).records[0].compressor, filesIn(region)]).toEqual([compressor, { "dmesg-ramoops-0": text }]);
}

test("zlib, as old kernels wrote it", () => expectUnpacked("zlib", (text) => deflateSync(text)));

test("842, with each kind of operation", () => {
  const bits = (value, count) => value.toString(2).padStart(count, "0");
  const literal = (text) => [...text].map((char) => bits(char.charCodeAt(0), 8)).join("");
  const text = `Panic#1 Part1\nabPanic#1 Panic#1 Part${"c#"}xy\0\0\0\0\0\0\0\0end`;
  const stream = [
    bits(0, 5) + literal("Panic#1 "),
    bits(0, 5) + literal("Part1\nab"),
    bits(25, 5) + bits(0, 8),
    bits(27, 5) + bits(0, 6),
    bits(0x16, 5) + bits(2, 9) + bits(2, 8) + literal("xy"),
    bits(28, 5),
    bits(29, 5) + bits(3, 3) + literal("end"),
    bits(30, 5),
  ].join("");
  let crc = 0;
  for (const bit of literal(text)) crc = (crc << 1) ^ ((crc >>> 31) ^ Number(bit) ? 0x04c11db7 : 0);
  const packed = Uint8Array.from((stream + bits(crc >>> 0, 32)).match(/.{1,8}/g), (byte) =>
    parseInt(byte.padEnd(8, "0"), 2),
  );
  expect(filesIn(crashed(PLAIN, { compress: () => packed }).region)).toEqual({ "dmesg-ramoops-0": text });
});

describeWith(["zstd", "lz4", "lzop"], "records packed by real compressors", () => {
  const folder = scratchFolder();
  const through = (command: string, text: Uint8Array) => {
    writeFileSync(join(folder, "log"), text);
    sh(`${command} < log > packed`, folder);
    return readFileSync(join(folder, "packed"));
  };
  test("zstd", () => expectUnpacked("zstd", (text) => through("zstd", text)));
  // A record holds the bare block, without the file's header and trailer.
  test("lz4", () => expectUnpacked("lz4", (text) => through("lz4 -l", text).subarray(8)));
  test("lzo", () => expectUnpacked("lzo", (text) => through("lzop", text).subarray(50, -4)));
});

describe("salvage", () => {
  test("a cut deflate stream gives its start, beside the bytes as Linux keeps them", () => {
    const { region, text } = crashed(PLAIN, { compress: (log) => deflateRawSync(log).subarray(0, -60) });
    const files = filesIn(region);
    expect(Object.keys(files)).toEqual(["dmesg-ramoops-0.enc.z", "dmesg-ramoops-0.salvaged"]);
    expect(files["dmesg-ramoops-0.salvaged"].length).toBeGreaterThan(text.length / 2);
    expect(text.startsWith(files["dmesg-ramoops-0.salvaged"])).toBe(true);
  });

  test.each(["deflate", "none"] as const)("a record behind a size of zero, packed with %s", (compress) => {
    const { region, text } = crashed(PLAIN, { compress });
    expect(filesIn(region.fill(0, 4, 12))).toEqual({ "dmesg-ramoops-0.salvaged": text });
  });

  test("zones at another base than the given one", () => {
    const { region, text } = crashed();
    const options = { settings: { ...PLAIN, address: 0x1000 }, base: 0x1000 };
    const dump = concatBytes([new Uint8Array(0x10000), region]);
    expect(filesIn(dump, options)).toEqual({ "dmesg-ramoops-0": text });
    expect(read(dump, options)).toMatchObject({
      records: [{ salvaged: expect.stringContaining("do not describe") }],
      warnings: [expect.stringContaining("are not those of")],
    });
  });

  test("zones of another size than the given one", () => {
    const { region, writer } = crashed({ ...PLAIN, recordSize: 0x800 });
    writer.dump("Oops", fromByteString("second\n"), 5);
    const { records, warnings } = read(region, { settings: PLAIN });
    expect(records.map(({ offset, salvaged }) => [offset, salvaged !== undefined])).toEqual([
      [0, false],
      [0x800, true],
    ]);
    expect(warnings).toHaveLength(1);
  });

  test("a bomb stops at the limit", () => {
    const bomb = deflateRawSync(Buffer.alloc(40 << 20, "Panic#1 Part1\n"));
    const large = { ...PLAIN, memSize: 0x23000, recordSize: 0x20000 };
    const { records } = read(crashed(large, { compress: () => bomb }).region);
    expect(records.map(({ contents }) => contents.length <= 16 << 20)).toEqual([true, true]);
    expect(records[1].salvaged).toMatch(/only its start/);
  });
});

test("a log cannot steer the terminal", () => {
  const { region, writer } = crashed();
  writer.dump("Panic", fromByteString("Kernel panic - not syncing: \x1b[2J\n"), 0);
  expect(formatCrashLogs(read(region))).toContain("not syncing: \\x1b[2J");
});
