import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { fuzz } from "#testing";
import { fakeUboot } from "../../test/uboot-binary.ts";
import { Board, runScript } from "../index.ts";
import { importBoard } from "./index.ts";

const COMMON = `SYS_ARCH="arm" ARM64=y SYS_LOAD_ADDR=0x40200000 CMDLINE=y HUSH_PARSER=y CMD_SAVEENV=y CMD_MMC=y CMD_FAT=y
  GZIP=y ENV_SIZE=0x4000 SYS_MAXARGS=16`;
const config = (options = "") =>
  `#\n# U-Boot 2026.07 Configuration\n#\n# CONFIG_CMD_USB is not set\n${`${COMMON} ${options}`.trim().replace(/(\S+)\s*/g, "CONFIG_$1\n")}`;
const file = (content: string | Uint8Array, name = ".config") => ({ name, bytes: Buffer.from(content) });
const imported = (content: string | Uint8Array) => importBoard([file(content)]);

test("options give the commands, the way of booting and part of the environment", async () => {
  const { board } = await imported(gzipSync(`${config("BOOTCOUNT_ENV=y")}CONFIG_BOOTCOMMAND="echo \\"a b\\""\n`));
  expect(board).toMatchObject({
    architecture: "arm64",
    uboot: "2026.07",
    bootCount: "environment",
    console: { maxArgs: 16 },
    boot: { compression: ["gzip"], overlays: false },
  });
  expect(board.environment?.defaults).toEqual({ bootcmd: 'echo "a b"', loadaddr: "0x40200000" });
  expect(board.commands?.only).toEqual(expect.arrayContaining(["fatload", "mmc", "test"]));
  expect(board.commands?.only).not.toEqual(expect.arrayContaining(["usb"]));
});

test.each([
  [
    "ENV_IS_IN_MMC=y ENV_MMC_DEVICE_INDEX=2 ENV_MMC_EMMC_HW_PARTITION=1 ENV_OFFSET=0xFFFFFFFFFFFFC000",
    { type: "mmc", device: 2, hardwarePartition: 1, offset: -0x4000 },
  ],
  [
    "ENV_IS_IN_SPI_FLASH=y ENV_OFFSET=0x3f0000 SYS_REDUNDAND_ENVIRONMENT=y ENV_OFFSET_REDUND=0x3e0000 ENV_SECT_SIZE=0x10000",
    { type: "spi", offset: 0x3f0000, redundantOffset: 0x3e0000, sectorSize: 0x10000 },
  ],
  ["ENV_IS_IN_NAND=y ENV_OFFSET=0x100000 ENV_RANGE=0x80000", { type: "nand", offset: 0x100000, range: 0x80000 }],
  ["ENV_IS_IN_FLASH=y ENV_ADDR=0x4040000 ENV_SECT_SIZE=0x40000", { type: "flash", offset: 0x40000 }],
])("%s is a place where saveenv works", async (options, store) => {
  const { board: description } = await imported(config(options));
  expect(description.environment?.store).toEqual(store);
  const board = new Board(description);
  await runScript(board, { name: "test", text: "setenv kept yes; saveenv" });
  expect((await runScript(board, { name: "test", text: "" })).env.kept).toBe("yes");
});

test.each([
  [
    'ENV_IS_IN_FAT=y ENV_FAT_INTERFACE="mmc" ENV_FAT_DEVICE_AND_PART=":auto" ENV_FAT_FILE="u.env"',
    { type: "fat", interface: "mmc", device: "0:auto", file: "u.env" },
  ],
  ['ENV_IS_IN_UBI=y ENV_UBI_PART="UBI" ENV_UBI_VOLUME="env"', { type: "ubi", partition: "UBI", volume: "env" }],
  ["ENV_IS_IN_ONENAND=y", { type: "nowhere" }],
])("%s is described", async (options, store) => {
  expect((await imported(config(options))).board.environment?.store).toEqual(store);
});

test("distribution boot is filled in, and said to be", async () => {
  const { board, text } = await imported(`${config()}CONFIG_BOOTCOMMAND="run distro_bootcmd"\n`);
  expect(board.environment?.defaults).toMatchObject({ boot_targets: "mmc0 mmc1", kernel_addr_r: "0x40400000" });
  expect(text).toContain("the scan of the disks are dryboot's own");
});

test("a defconfig does not list commands, so none is taken away", async () => {
  const { board, guesses } = await imported("CONFIG_ARM=y\nCONFIG_ARCH_ACME=y\nCONFIG_CMD_GPT=y\n");
  expect(board.commands?.only).toBeUndefined();
  expect(guesses.map(({ key }) => key)).toEqual(expect.arrayContaining(["architecture", "commands"]));
});

test("fw_env.config places the environment that a binary only names", async () => {
  const linux = file("# device offset size\n/dev/mmcblk1boot0 0x3f8000 4000\n/dev/mmcblk1boot0 -0x4000 0x4000\n", "fw");
  const { board } = await importBoard([file(fakeUboot({ strings: ["Writing to %sMMC(%d)"] }), "u-boot.bin"), linux]);
  expect(board.environment).toMatchObject({
    size: 0x4000,
    redundant: true,
    store: { type: "mmc", hardwarePartition: 1, offset: 0x3f8000, redundantOffset: -0x4000 },
  });
  const { text } = await importBoard([file(config()), linux]);
  expect(text).toContain("fw_env.config differs from U-Boot in size or copies");
});

test("a kernel's configuration, a broken line and an impossible value are refused", async () => {
  await expect(imported("# Linux/arm64 6.1.0 Kernel Configuration\nCONFIG_A=y\nCONFIG_B=y\n")).rejects.toThrow(
    ".config: this configures Linux, not U-Boot",
  );
  await expect(imported('CONFIG_A=y\nCONFIG_B=y\nCONFIG_C="cut')).rejects.toThrow(".config:3: expected CONFIG_NAME");
  await expect(imported(config("ENV_SIZE=1"))).rejects.toThrow("no usable board: environment.size: expected 16 to");
});

test("fuzz: a damaged configuration is imported or refused", () =>
  fuzz(
    ["FLASH=y ENV_ADDR=0x4000000 ENV_SECT_SIZE=0x40000", "NAND=y ENV_OFFSET=0x100000"].map((store) =>
      Buffer.from(config(`ENV_IS_IN_${store}`)),
    ),
    imported,
    { runs: 60 },
  ));
