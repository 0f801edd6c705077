import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { encodeKernelImage, encodeTree } from "@dryboot/boot-image";
import { folderOf, fromByteString } from "@dryboot/bytes";
import { encodePe, MACHINES } from "@dryboot/uefi";
import { expect, test } from "vitest";
import { describeWith } from "#testing";
import { boardFrom, run } from "../../../test/console.ts";
import { boot } from "../../index.ts";

const program = (machine: number = MACHINES.aa64, subsystem = 10) =>
  encodePe(new Uint8Array(8), { machine, subsystem });
const tree = (model: string) => encodeTree({ model, compatible: [model], "#address-cells": 2, "#size-cells": 2 });
const FILES = {
  "a.efi": program(),
  "b.efi": program(),
  initrd: new Uint8Array(99),
  one: tree("one"),
  two: tree("two"),
};
const LOAD = "load mmc 0:1 $kernel_addr_r";
const OPTIONS = "efidebug boot add -b 1 A mmc 0:1 a.efi -s slot=a; efidebug boot add -b 2 B mmc 0:1 b.efi -s slot=b";

const boardWith = (files = {}, options = {}, name = "generic-arm64") =>
  boardFrom(name, "", { media: { mmc0: folderOf({ ...FILES, ...files }) }, ...options });

/** The same, with the partition's type changed to EFI System. */
async function withSystemPartition(...args: Parameters<typeof boardWith>) {
  const board = boardWith(...args);
  await run(board, "mmc read 40000000 0 1; mw.b 400001c2 ef; mmc write 40000000 0 1");
  return board;
}
const codes = ({ findings }) => findings.map(({ code }) => code);

test("`bootefi` hands off the last program loaded, with $bootargs and the tree that is named", async () => {
  const script = `setenv bootargs Grüße; load mmc 0:1 $fdt_addr_r one; ${LOAD} /a.efi; bootefi $kernel_addr_r $fdt_addr_r`;
  const report = await run(boardWith(), script.replace("üß", "\xc3\xbc\xc3\x9f"));
  expect(report.console).toContain("Booting /\\a.efi\n");
  expect(report).toMatchObject({
    findings: [],
    handoff: {
      command: "bootefi",
      bootargs: "Grüße",
      kernel: { source: "mmc 0:1 /a.efi" },
      fdt: { source: "mmc 0:1 one" },
    },
  });
});

test.each([
  ["", "U-Boot's own device tree"],
  ["load mmc 0:1 $fdt_addr_r two; setenv fdt_addr $fdt_addr_r", "mmc 0:1 two"],
])("with no tree given, after `%s`, the program gets %s", async (script, source) => {
  expect((await run(boardWith(), `${script}\n${LOAD} a.efi; bootefi $kernel_addr_r`)).handoff.fdt.source).toBe(source);
});

test("an address with a size needs no file, and can bring an initrd", async () => {
  const script = `${LOAD} a.efi; cp.b $kernel_addr_r 50000000 400; load mmc 0:1 51000000 initrd`;
  expect((await run(boardWith(), `${script}; bootefi 50000000`)).console).toContain("No UEFI binary known at 50000000");
  expect((await run(boardWith(), `${script}; bootefi 50000000:400 51000000:63`)).handoff.initrd.size).toBe(99);
});

test.each([
  [
    program(MACHINES.x64),
    "",
    "Machine type 0x8664 is not supported\nLoading image failed\n",
    "is for x64, and the board runs aa64",
  ],
  [encodeKernelImage(new Uint8Array(999)), "", "No UEFI binary known at 0x40400000\n", "is no EFI program"],
  [program(), "load mmc 0:1 50000000 a.efi", "No UEFI binary known at 0x40400000\n", "only the last EFI program"],
  [program(), "setenv fdtcontroladdr", "need device tree\n", "No device tree"],
])("a refusal names its cause", async (file, script, ending, cause) => {
  const report = await run(boardWith({ p: file }), `${LOAD} p; ${script}\nbootefi $kernel_addr_r`);
  expect([report.status, report.console.slice(-ending.length)]).toEqual([1, ending]);
  expect(report.findings).toMatchObject([{ code: "efi-refused", message: expect.stringContaining(cause) }]);
});

test("a program that is cut short starts, as on U-Boot, and is reported", async () => {
  const report = await run(boardWith({ p: program().subarray(0, 0x300) }), `${LOAD} p; bootefi $kernel_addr_r`);
  expect([report.outcome, report.findings[0].message]).toEqual(["handoff", expect.stringContaining("cut short")]);
});

test("a driver returns to the prompt", async () => {
  const report = await run(boardWith({ p: program(MACHINES.aa64, 11) }), `${LOAD} p; bootefi $kernel_addr_r`);
  expect([report.outcome, report.status, codes(report)]).toEqual(["prompt", 0, ["efi-driver-not-run"]]);
});

// The manual page shows UEFI 2.8 and SMBIOS. Today's program says more, and does not know SMBIOS 3.
test.each([
  [
    "generic-arm64",
    "2023.01",
    /Booting \/MemoryMapped\(.*\nHello, world!\nRunning on UEFI 2.10\nHave SMBIOS table\nHave device tree\nLoad/,
  ],
  [
    "generic-arm64",
    "2026.07",
    /Running on UEFI 2.11\nFirmware vendor: Das U-Boot\nFirmware revision: 20260700\nHave device tree\nLoad/,
  ],
  ["generic-x86", "2026.07", /20260700\nHave ACPI 2.0 table\nLoad/],
  ["sandbox", "2026.07", /Have device tree\nLoad/],
])("`bootefi hello` on %s with U-Boot %s reports its tables", async (name, uboot, lines) => {
  const report = await run(boardFrom(name, "", { uboot }), "setenv bootargs 'Greetings to the world'; bootefi hello");
  expect(report.console).toMatch(lines);
  expect(report.console).toContain("Load options: Greetings to the world\n");
});

test("BootNext is used once and BootOrder ever after, across power cuts", async () => {
  const board = await withSystemPartition();
  expect(await run(board, `${OPTIONS}; efidebug boot order 1 2; efidebug boot next 2`)).toMatchObject({ findings: [] });
  const boots = await boot(board, { boots: 3, reboot: true });
  expect(boots.map(({ handoff }) => handoff.bootargs)).toEqual(["slot=b", "slot=a", "slot=a"]);
  expect((await run(board, "efidebug boot order")).console).toMatch(/^ 1: Boot0001: A\n 2: Boot0002: B\n/);
});

test("the next option boots in place of one whose file has gone", async () => {
  const board = await withSystemPartition();
  const report = await run(board, `${OPTIONS}; efidebug boot order 1 2; fatrm mmc 0:1 a.efi; bootefi bootmgr`);
  expect(report.console).toMatch(
    /Loading Boot0001 'A' failed\nBooting: Label: B Device path: \/HD\(1,MBR,.*\)\/b.efi\n$/,
  );
  expect([report.handoff.bootargs, codes(report)]).toEqual(["slot=b", ["efi-option-failed"]]);
});

test("an option brings its own initrd and tree", async () => {
  const add = "efidebug boot add -B 7 L mmc 0:1 a.efi -i mmc 0:1 initrd -d mmc 0:1 two; efidebug boot next 7";
  const { handoff, console } = await run(await withSystemPartition(), `${add}; efidebug boot dump; bootefi bootmgr`);
  expect(console).toMatch(
    /Boot0007:\nattributes: A-- .*\n {2}label: L\n {2}file_path: \/VenHw.*SD\(0\)\/HD.*\n {2}initrd_path: \/HD/,
  );
  expect(handoff).toMatchObject({ initrd: { source: "mmc 0:1 initrd" }, fdt: { source: "mmc 0:1 two" } });
});

test("without a system partition, or with a damaged file, options are lost", async () => {
  const plain = boardWith();
  expect(codes(await run(plain, "efidebug boot next 1"))).toEqual(["efi-variables-lost"]);
  const damaged = await withSystemPartition({ "ubootefi.var": new Uint8Array(64) });
  const report = await run(damaged, "efidebug boot order");
  expect([report.console, codes(report)]).toEqual([
    expect.stringMatching(/^Invalid EFI variables file\n/),
    ["efi-variables-lost"],
  ]);
});

test("`bootmenu -e` offers the boot options", async () => {
  const script = `${OPTIONS}; efidebug boot order 1 2; setenv bootmenu_default 1; bootmenu -e`;
  expect((await run(await withSystemPartition(), script)).handoff.bootargs).toBe("slot=b");
});

test.each([
  ["generic-arm64", "BOOTAA64", MACHINES.aa64, "2026.07", "bootefi bootmgr"],
  ["generic-arm64", "BOOTAA64", MACHINES.aa64, "2023.01", "bootefi"],
  ["generic-arm", "BOOTARM", MACHINES.thumb2, "2023.01", "bootefi"],
  ["generic-riscv64", "BOOTRISCV64", MACHINES.riscv64, "2026.07", "bootefi bootmgr"],
])("distribution boot on %s falls back to %s.EFI, with $fdtfile", async (name, file, machine, uboot, command) => {
  const files = { [`EFI/BOOT/${file}.EFI`]: program(machine), "dtb/my.dtb": tree("my") };
  const [report] = await boot(boardWith(files, { uboot, variables: { fdtfile: "my.dtb" } }, name));
  expect(report).toMatchObject({ findings: [], handoff: { command, fdt: { source: "mmc 0:1 /dtb/my.dtb" } } });
});

test("today's standard boot prefers the boot manager to extlinux.conf, unlike distribution boot", async () => {
  const files = {
    "EFI/BOOT/BOOTAA64.EFI": program(),
    Image: encodeKernelImage(new Uint8Array(99)),
    "extlinux/extlinux.conf": fromByteString("label l\nkernel /Image\n"),
  };
  const command = async (script: string, uboot?: string) =>
    (await run(boardWith(files, { uboot }), script)).handoff.command;
  expect(await command("bootflow scan -b")).toBe("bootefi bootmgr");
  expect(await command("bootflow scan -b", "2023.01")).toBe("booti");
  expect(await command("run distro_bootcmd")).toBe("booti");
});

test("`bootefi selftest` lists, picks and runs checks that can fail", async () => {
  const selftest = (script: string) => run(boardWith(), `${script}; bootefi selftest`);
  expect((await selftest("setenv efi_selftest list")).console).toContain(
    "\nAvailable tests:\n'block device'\n'boot options' - on request\n'configuration tables'\n",
  );
  // There is no display, so the page's test of the graphics protocol is unknown, and lists the others.
  expect((await selftest("setenv efi_selftest 'block image transfer'")).console).toContain("Available tests:");
  expect(await selftest("true")).toMatchObject({ status: 0, console: expect.stringContaining("Summary: 0 failures") });
  expect(await selftest("setenv efi_selftest 'boot options'")).toMatchObject({
    status: 1,
    console: expect.stringContaining(
      "Selected test: 'boot options'\n\nExecuting 'boot options'\nERROR: Boot0000 leads",
    ),
  });
});

const GRUB = {
  x64: "/usr/lib/grub/x86_64-efi/monolithic/grubx64.efi",
  ia32: "/usr/lib/grub/i386-efi/monolithic/grubia32.efi",
};

describeWith(Object.values(GRUB), "Debian's GRUB", () => {
  test("reaches a hand-off from a disk, and is refused on another architecture", async () => {
    const [ia32, x64] = [readFileSync(GRUB.ia32), readFileSync(GRUB.x64)];
    const [report] = await boot(boardWith({ "EFI/BOOT/BOOTIA32.EFI": ia32 }, {}, "generic-x86"));
    const sha256 = createHash("sha256").update(ia32).digest("hex");
    expect(report).toMatchObject({ findings: [], handoff: { kernel: { sha256 } } });
    const start = (name: string) => run(boardWith({ x64 }, {}, name), `${LOAD} x64; bootefi $kernel_addr_r`);
    expect([(await start("sandbox")).outcome, (await start("generic-x86")).outcome]).toEqual(["handoff", "prompt"]);
  });
});
