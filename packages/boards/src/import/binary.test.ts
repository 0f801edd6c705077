import { gzipSync } from "node:zlib";
import { encodeLegacyImage, encodeTree } from "@dryboot/boot-image";
import { concatBytes } from "@dryboot/bytes";
import { encodeEnvironment } from "@dryboot/ucmd-core";
import { expect, test } from "vitest";
import { fuzz } from "#testing";
import { COMMANDS, type FakeBuild, fakeUboot, VARIABLES } from "../../test/uboot-binary.ts";
import { Board, boot, runScript } from "../index.ts";
import { type ImportOptions, importBoard } from "./index.ts";

const imported = (bytes: Uint8Array, options?: ImportOptions) => importBoard([{ name: "u-boot.bin", bytes }], options);
const DEFAULTS = Object.fromEntries(VARIABLES.map((entry) => entry.split("=")));

const tree = encodeTree({
  "#address-cells": 1,
  "#size-cells": 1,
  model: "Acme Gadget",
  compatible: ["acme,gadget", "acme,chip"],
  aliases: { mmc0: "/sd", mmc1: "/radio", mmc2: "/emmc" },
  config: { "u-boot,mmc-env-offset": 0xffff_e000 },
  "memory@80000000": { reg: [0x8000_0000, 0x2000_0000] },
  sd: { "bus-width": 4 },
  radio: { status: "disabled" },
  emmc: { "bus-width": 8, "non-removable": "" },
});

test.each<[string, FakeBuild, string]>([
  ["32 bits", {}, "arm"],
  ["32 bits, without long help or completion", { entry: [4, 5] }, "arm"],
  ["32 bits, big-endian", { order: "big" }, "arm"],
  ["64 bits", { word: 8 }, "arm64"],
  ["64 bits, from before 2019", { word: 8, entry: [3, 6] }, "arm64"],
])("a binary of %s gives its commands and environment", async (_, build, architecture) => {
  const { board } = await imported(fakeUboot(build));
  expect(board).toMatchObject({ architecture, console: { maxArgs: 24 }, commands: { only: COMMANDS } });
  expect(board.environment?.defaults).toEqual(DEFAULTS);
});

test("the imported board runs its own bootcmd", async () => {
  const { board } = await imported(fakeUboot());
  expect((await boot(new Board(board)))[0]?.console).toMatch(/\nhi\n$/);
});

test("what a binary cannot tell is listed, and heads the board file", async () => {
  const { board, guesses, text } = await imported(fakeUboot());
  expect(board).toMatchObject({ uboot: "2023.01", ram: [{ base: 0x8000_0000, size: 1 << 30 }] });
  expect(guesses.map(({ key }) => key)).toEqual(expect.arrayContaining(["uboot", "ram", "environment.store"]));
  expect(text).toContain("#   uboot: 2022.04 is not modelled, and 2023.01 is the nearest.");
});

test("RAM that is given is not guessed", async () => {
  const ram = [{ base: 0x8000_0000, size: 256 << 20 }];
  const { board, guesses } = await imported(fakeUboot(), { ram });
  expect(board.ram).toEqual(ram);
  expect(guesses.filter(({ key }) => key === "ram")).toEqual([]);
});

test("its device tree gives the name, the RAM, the cards and the environment's offset", async () => {
  const { board } = await imported(fakeUboot({ tree, strings: ["Writing to %sMMC(%d)... "] }));
  expect(board).toMatchObject({
    name: "gadget",
    ram: [{ base: 0x8000_0000, size: 0x2000_0000 }],
    mmc: [
      { number: 0, type: "sd" },
      { number: 2, type: "emmc" },
    ],
    environment: { store: { type: "mmc", offset: -0x2000 } },
  });
});

test("as in U-Boot, the last of two values counts and an empty one deletes", async () => {
  const { board } = await imported(fakeUboot({ variables: [...VARIABLES, "bootdelay=5", "hello=", "mtdids="] }));
  expect(board.environment?.defaults).toEqual({ ...DEFAULTS, bootdelay: "5", hello: undefined });
});

test("an environment from a text file may start with any name", async () => {
  const { board } = await imported(fakeUboot({ variables: ["", "aardvark=1", ...VARIABLES] }));
  expect(board.environment?.defaults).toEqual({ ...DEFAULTS, aardvark: "1" });
});

test("U-Boot is found compressed behind an SPL, and beside a saved environment", async () => {
  const spl = fakeUboot({ commands: [], variables: VARIABLES.slice(0, 2) });
  const packed = encodeLegacyImage(gzipSync(fakeUboot()), { type: "firmware", compression: "gzip" });
  expect((await imported(concatBytes([spl, packed]))).board.environment?.defaults).toEqual(DEFAULTS);

  const entries = Object.entries({ a: "1", ...DEFAULTS, bootcmd: "changed", z: "2", zz: "3" });
  const saved = encodeEnvironment(entries, { size: 0x1000, redundant: true }) ?? new Uint8Array();
  expect((await imported(concatBytes([saved, fakeUboot()]))).board.environment?.defaults).toEqual(DEFAULTS);
});

test("a vendor's command fails with a finding, until a stub stands in for it", async () => {
  const binary = fakeUboot({ commands: [...COMMANDS, "wink"], variables: [...VARIABLES, "preboot=wink 3"] });
  const run = async (options?: ImportOptions) => {
    const { board, guesses } = await imported(binary, options);
    const { status, findings } = await runScript(new Board(board), { name: "test", text: "wink" });
    return [status, findings[0]?.code, guesses.some(({ message }) => message.includes("uses wink"))];
  };
  expect(await run()).toEqual([1, "unmodelled-command", true]);
  expect(await run({ stubs: { wink: 0 } })).toEqual([0, "stubbed-command", false]);
});

test("an Allwinner board has the SRAM and the variable by which scripts tell the boot device", async () => {
  const variables = [...VARIABLES, "soc=sunxi"];
  const { board } = await imported(fakeUboot({ variables, commands: [...COMMANDS, "itest"] }));
  const text = "itest.b *0x10028 == 0 && echo card $mmc_bootdev";
  expect(await runScript(new Board(board), { name: "test", text })).toMatchObject({
    console: "card 0\n",
    findings: [],
  });
});

test("a file without U-Boot, or with one for another architecture, is refused", async () => {
  await expect(imported(new Uint8Array())).rejects.toThrow("u-boot.bin: the file is empty");
  await expect(imported(tree)).rejects.toThrow("u-boot.bin: found no U-Boot in it");
  const mips = fakeUboot({ variables: [...VARIABLES, "arch=mips"] });
  await expect(imported(mips)).rejects.toThrow(/for mips, which is not modelled.*--architecture/);
  expect((await imported(mips, { architecture: "arm" })).board.architecture).toBe("arm");
});

test("fuzz: a damaged binary is imported or refused", () =>
  fuzz([fakeUboot({ tree, strings: ["Writing to Flash... "] }), fakeUboot({ word: 8 })], imported, { runs: 60 }));

test("the device tree gives the partitions of its NAND", async () => {
  const partitions = (label: string) => ({
    compatible: "fixed-partitions",
    "#address-cells": 1,
    "#size-cells": 1,
    "partition@0": { label, reg: [0, 0x10_0000], "read-only": "" },
    "rest@100000": { reg: [0x10_0000, 0x1ff0_0000] },
  });
  const withNand = encodeTree({
    compatible: "acme,gadget",
    spi: { "flash@0": { partitions: partitions("nor") } },
    off: { status: "disabled", "nand@0": { partitions: partitions("off") } },
    "nand-controller": { "nand@0": { partitions: partitions("boot") } },
  });
  const { board } = await imported(fakeUboot({ tree: withNand, commands: [...COMMANDS, "nand"].sort() }));
  expect(board.nand).toEqual([
    {
      size: 512 << 20,
      partitions: [
        { name: "boot", offset: 0, size: 0x10_0000, readOnly: true },
        { name: "rest@100000", offset: 0x10_0000, size: 0x1ff0_0000 },
      ],
    },
  ]);
});
