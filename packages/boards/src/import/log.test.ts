import { expect, test } from "vitest";
import { fuzz } from "#testing";
import { fakeUboot } from "../../test/uboot-binary.ts";
import { Board, runScript } from "../index.ts";
import { importBoard } from "./index.ts";

const VARIABLES = {
  arch: "arm",
  boot_targets: "mmc1 usb0 ",
  bootargs: `console=ttyS0,115200 ${"quiet ".repeat(8)}x root=/dev/mmcblk1p2 ${"ro ".repeat(40)}rootwait`,
  bootcmd: "echo one\necho two \\$x",
  fdtfile: "acme.dtb",
  owner: "Zoë",
};
const printed = Object.entries({ ...VARIABLES, stamp: "1" })
  .map(([name, value]) => `${name}=${value.replace(/[\\\n]/g, "\\$&")}\n`)
  .join("");

const LOG = `U-Boot SPL 2019.01 (Jan 01 2019 - 00:00:00 +0000)

U-Boot 2026.07-acme (Jul 07 2026 - 10:00:00 +0000)

DRAM:  1.5 GiB
NAND:  512 MiB
Loading Environment from FAT... Unable to use mmc 0:1
Loading Environment from SPIFlash... SF: Detected w25q32 with page size 256 Bytes, erase size 4 KiB, total 4 MiB
acme> bdinfo
DRAM bank   = 0x00000000
-> start    = 0x80000000
-> size     = 0x40000000
DRAM bank   = 0x00000001
-> start    = 0xc0000000
-> size     = 0x20000000
DRAM bank   = 0x00000002
-> start    = 0x00000000
-> size     = 0x00000000
relocaddr   = 0xbff00000
Build       = 32-bit
 reserved[0]\t[0x80000000-0x8000ffff], 0x10000 bytes, flags: no-map
 reserved[1]\t[0xbd000000-0xbfffffff], 0x3000000 bytes, flags: no-overwrite
sp start    = 0xbe000000
acme> printenv
${printed}
Environment size: ${Buffer.byteLength(printed) + 1}/16379 bytes
acme> help
?         - the same as help
echo      - say something
help      - list these
mmc       - cards
printenv  - show variables
run       - run a variable
sf        - serial flash
ubifsumount- leave a volume
acme> `.replace("4 MiB\n", "4 MiB\nOK\n");

const file = (content: string | Uint8Array, name = "serial.log") => ({ name, bytes: Buffer.from(content) });
const imported = (content: string | Uint8Array) => importBoard([file(content)]);
const eachLine = (change: (line: string) => string) => LOG.split("\n").map(change).join("\n");
const wrapped = (line: string) => line.replace(/.{80}(?=.)/g, "$&\n");

test("a log gives the version, RAM, prompt, commands and environment", async () => {
  const { board, guesses } = await imported(LOG);
  expect(board).toMatchObject({
    architecture: "arm",
    uboot: "2026.07",
    ram: [
      { base: 0x8000_0000, size: 0x4000_0000 },
      { base: 0xc000_0000, size: 0x2000_0000 },
    ],
    reserved: 0x300_0000,
    console: { prompt: "acme> " },
    mmc: [{ number: 0 }, { number: 1 }],
    spi: [{ part: "w25q32" }],
    nand: [{ size: 512 << 20 }],
    commands: { only: ["?", "echo", "help", "mmc", "printenv", "run", "sf", "ubifsumount"] },
    environment: { size: 0x4000, redundant: true, store: { type: "spi" }, defaults: VARIABLES },
  });
  expect(guesses.filter(({ key }) => ["ram", "uboot", "commands", "environment.size"].includes(key))).toEqual([]);
});

test.each<[string, string | Uint8Array]>([
  ["CRLF", LOG.replaceAll("\n", "\r\n")],
  ["LF then CR", LOG.replaceAll("\n", "\n\r")],
  ["UTF-16", Buffer.from(`\ufeff${LOG.replaceAll("\n", "\r\n")}`, "utf16le")],
  ["a Windows code page", Buffer.from(LOG, "latin1")],
  ["minicom's time stamps", eachLine((line) => `[2026-07-07 10:00:01] ${line}`)],
  ["tio's time stamps", eachLine((line) => `[10:00:01.123] ${line}`)],
  ["grabserial's time stamps", eachLine((line) => `[1.234567 0.000123] ${line}`)],
  ["Tera Term's time stamps", eachLine((line) => `[Tue Jul 07 10:00:01.123 2026] ${line}`)],
  ["the time stamps of ts", eachLine((line) => `Jul 07 10:00:01 ${line}`)],
  ["ISO time stamps", eachLine((line) => `2026-07-07T10:00:01.123Z ${line}`)],
  ["a margin", eachLine((line) => `    ${line}`)],
  ["blanks after each line", eachLine((line) => `${line}  `)],
  ["lines broken at 80 columns", eachLine(wrapped)],
  ["line noise and colours", `\0\xff\0${LOG.replace("DRAM:", "\x1b[1mDRAM:\x1b[0m")}`],
  ["a corrected typing error", LOG.replace("acme> printenv", "acme> prinr\b \btenv")],
])("a log with %s gives the same board", async (_, log) => {
  expect((await imported(log)).text).toBe((await imported(LOG)).text);
});

test("lines that a terminal cut are noticed from the count of bytes", async () => {
  const { text } = await imported(eachLine((line) => line.slice(0, 130)));
  expect(text).toMatch(/The variables in the log make \d+ bytes, but U-Boot counted \d+/);
});

test("the variables after `env default -a` are preferred", async () => {
  const { board } = await imported(`${LOG}env default -a\nacme> pri\na=1\n\nEnvironment size: 5/16379 bytes\n`);
  expect(board.environment?.defaults).toEqual({ a: "1" });
});

test("bare variables are enough, with more guesses", async () => {
  const { board, guesses } = await imported("bootcmd=echo hi\nloadaddr=0x12000000\nfilesize=10\n");
  expect(board).toMatchObject({ ram: [{ base: 0x1000_0000 }], loadAddress: 0x1200_0000 });
  expect(board.environment?.defaults).toEqual({ bootcmd: "echo hi", loadaddr: "0x12000000" });
  expect(guesses.map(({ key }) => key)).toEqual(expect.arrayContaining(["architecture", "uboot", "ram", "commands"]));
});

test("beside a binary, a board with nothing saved shows what its code sets at each start", async () => {
  const log = "*** Warning - bad CRC, using default environment\n=> printenv\nbootdelay=1\nfdtfile=acme.dtb\n=> ";
  const { board } = await importBoard([file(log), file(fakeUboot(), "u-boot.bin")]);
  expect(board.environment?.setAtStart).toEqual({ fdtfile: "acme.dtb" });
  expect((await runScript(new Board(board), { name: "test", text: "" })).env).toMatchObject({
    fdtfile: "acme.dtb",
    hello: "echo hi",
  });
});

test("files of two builds, and text that is no log, are refused", async () => {
  await expect(importBoard([file(LOG), file(fakeUboot(), "u-boot.bin")])).rejects.toThrow(
    "u-boot.bin: its release is 2022.04, but that of serial.log is 2026.07",
  );
  await expect(imported("Dear diary,\nnothing boots.\n")).rejects.toThrow("has no output of version, bdinfo");
});

test("fuzz: a damaged log is imported or refused", () => fuzz([Buffer.from(LOG)], imported, { runs: 60 }));
