import { encodeKernelImage, encodeLegacyImage, encodeScriptImage, encodeTree } from "@dryboot/boot-image";
import { type ByteSource, concatBytes, fromByteString, hexDump, Random, readAt, sourceOf } from "@dryboot/bytes";
import { makeDiskImage } from "@dryboot/disk-fs";
import { TraceCollector } from "@dryboot/ftrace-proftool";
import { encodeDump } from "@dryboot/nand-mtd/dump";
import { pageLayout } from "@dryboot/nand-mtd/ecc";
import { RamoopsWriter } from "@dryboot/ramoops-pstore";
import { encodeEnvironment } from "@dryboot/ucmd-core";
import { expect, test } from "vitest";
import { fuzz } from "#testing";
import { editableText, type FileKind, recognise } from "./recognise.ts";

const noise = (size: number) => new Random(size).bytes(size);
const kindOf = (contents: Uint8Array | string, name = "file") =>
  recognise(sourceOf(typeof contents === "string" ? fromByteString(contents) : contents, name));

const fitOf = (type: string) =>
  encodeTree({ description: "x", timestamp: 1, images: { one: { type, data: fromByteString("echo hi\n") } } });
const variables = { bootcmd: "run a\nrun b", path: "a\\b" };
const environment = encodeEnvironment(Object.entries(variables), { size: 0x1000, redundant: true }) ?? noise(1);

const ram = new Uint8Array(0x6000);
const sizes = { memSize: 0x2000, recordSize: 0x1000, consoleSize: 0, ftraceSize: 0, pmsgSize: 0, eccSize: 0 };
new RamoopsWriter(ram.subarray(0x3000), sizes).dump("Panic", fromByteString("<0>Kernel panic - not syncing: x\n"), 1);

const collector = new TraceCollector({ now: () => 5, textSize: 0x100 });
collector.enter(0x40, 0x10);
collector.exit(0x40, 0x10);

const SAMPLES: [string, FileKind, Uint8Array | string][] = [
  ["script text", "script", "a=1\nload mmc 0:1 $loadaddr Image\n"],
  ["a script in UTF-16", "script", `\xff\xfe${[..."echo hi\r\n"].join("\0")}\0`],
  ["a boot.scr", "script", encodeScriptImage("echo hi\n")],
  ["a FIT with a script", "script", fitOf("script")],
  ["what printenv prints", "environment", "bootcmd=run a\nbootdelay=2\n\nEnvironment size: 26/8188 bytes\n"],
  ["an environment image", "environment", environment],
  ["a board file", "board", "version: 1\nextends: sandbox\n"],
  ["a System.map", "map", "00001000 T main\n00001040 t mmc_init\n"],
  ["a trace", "trace", collector.listCalls().bytes],
  ["a ramoops region", "ramoops", ram.subarray(0x3000, 0x5000)],
  ["a dump of RAM", "ramoops", ram],
  ["a serial log of md", "ramoops", `=> md.b 3000 2000\n${hexDump(ram.subarray(0x3000, 0x5000), { address: 0x3000 })}`],
  ["a kernel's log", "kernel-log", "Starting kernel ...\n[    0.000000] Booting Linux\n"],
  ["a PowerPC uImage", "firmware", encodeLegacyImage(noise(64), {})],
  ["a PowerPC ELF file", "firmware", "\x7fELF\x01\x02\x01".padEnd(16, "\0").concat("\0\x02\0\x14")],
  ["a PowerPC ROM", "firmware", concatBytes([new Uint8Array(0x100), Uint8Array.of(0x48, 0, 0, 8), noise(252)])],
  ["an Arm uImage", "payload", encodeLegacyImage(noise(64), { arch: "arm" })],
  ["an arm64 kernel", "payload", encodeKernelImage(noise(64))],
  ["a device tree", "payload", encodeTree({ model: "x" })],
  ["a FIT with a kernel", "payload", fitOf("kernel")],
];

test.each(SAMPLES)("%s is %s, whatever it is called", (_, kind, contents) => expect(kindOf(contents)).toBe(kind));

test("a disk of any size is known by its first megabyte", () => {
  const disk = makeDiskImage({ partitions: [{ size: 8 * 2 ** 30 }] });
  let read = 0;
  const counted: ByteSource = {
    size: disk.size,
    readInto(offset, target) {
      read += target.length;
      disk.readInto(offset, target);
    },
  };
  expect([recognise(counted), read]).toEqual(["disk", 1 << 20]);
});

test("a NAND dump is known by its ECC, though it starts as a uImage does", async () => {
  const chunks: Uint8Array[] = [];
  const image = sourceOf(encodeLegacyImage(noise(100_000), { arch: "arm" }));
  const sink = { write: (chunk: Uint8Array) => void chunks.push(chunk.slice()) };
  await encodeDump(image, pageLayout({ pageSize: 2048, oobSize: 64 }, "bch4"), { sink, blockPages: 64 });
  expect([kindOf(concatBytes(chunks)), kindOf(readAt(image))]).toEqual(["nand", "payload"]);
});

test.each([
  ["empty", "", "it is empty"],
  ["README", "Flash the card.\nThen plug it in,\nand wait.\n", "not a disk image, script"],
  ["noise", noise(3000), "not a disk image, script"],
  [
    "card.img.gz",
    concatBytes([Uint8Array.of(0x1f, 0x8b, 8), noise(999)]),
    "it is compressed with gzip; unpack it first",
  ],
  ["uboot.env", environment.with(0x800, 1), "it looks like an environment image, but its CRC is wrong"],
  ["update.yaml", "version: 1\nsteps:\n  - boot:\n", "it is a scenario"],
])("%s is refused with a reason", (name, contents, reason) => {
  expect(() => kindOf(contents, name)).toThrow(`${name}: ${reason}`);
});

test("images open as the text that they were made from", () => {
  expect(editableText(encodeScriptImage("echo größer\n"), "boot.scr")).toBe("echo größer\n");
  expect(editableText(environment, "env.bin")).toBe("bootcmd=run a\\\nrun b\npath=a\\\\b");
});

test("fuzz: a damaged file is told or refused", () => {
  const samples = SAMPLES.map(([, , contents]) => (typeof contents === "string" ? fromByteString(contents) : contents));
  const open = (bytes: Uint8Array) => /script|environment/.test(kindOf(bytes)) && editableText(bytes, "file");
  return fuzz(samples, open, { runs: 60 });
});
