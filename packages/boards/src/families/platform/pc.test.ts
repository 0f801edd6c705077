import { folderOf, fromByteString, sourceOf } from "@dryboot/bytes";
import { expect, test } from "vitest";
import { bzImage } from "../../../test/bzimage.ts";
import { boardFrom, expectTranscript, run } from "../../../test/console.ts";
import { boot } from "../../index.ts";

const pc = (yaml = "", options = {}) => boardFrom("generic-x86", yaml, options);
const withKernel = (kernel = bzImage(), uboot = "2026.07") =>
  pc("fwCfg: { append: quiet }", {
    uboot,
    media: { "qfw-kernel": sourceOf(kernel), "qfw-initrd": sourceOf(new Uint8Array(5000).fill(1)) },
  });

// The manual page has the narrower columns that 2023.01 still prints.
test("`acpi` lists, itemises and dumps the tables", () =>
  expectTranscript(
    pc("", { uboot: "2023.01" }),
    `
    => acpi list
    Name      Base   Size  Detail
    ----  --------  -----  ------
    RSDP  3dc10000     24  v02 U-BOOT
    RSDT  3dc10030     3c  v01 U-BOOT U-BOOTBL 20230101 INTL 0
    XSDT  3dc100e0     54  v01 U-BOOT U-BOOTBL 20230101 INTL 0
    FACP  3dc102e0    114  v06 U-BOOT U-BOOTBL 20230101 INTL 0
    DSDT  3dc10280     52  v02 U-BOOT U-BOOTBL 20230101 INTL 0
    FACS  3dc10240     40
    APIC  3dc10400     52  v02 U-BOOT U-BOOTBL 20230101 INTL 0
    MCFG  3dc10460     3c  v01 U-BOOT U-BOOTBL 20230101 INTL 0
    SPCR  3dc104a0     50  v02 U-BOOT U-BOOTBL 20230101 INTL 0
    SSDT  3dc104f0     6a  v02 U-BOOT U-BOOTBL 20230101 INTL 0
    HPET  3dc10560     38  v01 U-BOOT U-BOOTBL 20230101 INTL 0
    => acpi items
    Seq  Type       Base   Size  Device/Writer
    ---  -----  --------   ----  -------------
      0  other  3dc10000    240  0base
      1  other  3dc10240     40  1facs
      2  dsdt   3dc102a4      c  board
      3  dsdt   3dc102b0     22  COM1
      4  other  3dc10280     60  3dsdt
      5  other  3dc102e0    120  5fadt
      6  other  3dc10400     60  5madt
      7  other  3dc10460     40  5mcfg
      8  other  3dc104a0     50  5spcr
      9  ssdt   3dc10514     23  cpu@0
      a  ssdt   3dc10537     23  cpu@1
      b  other  3dc104f0     70  6ssdt
      c  other  3dc10560     40  8dev
    => acpi dump facs
    FACS @ 3dc10240
    00000000: 46 41 43 53 40 00 00 00 00 00 00 00 00 00 00 00  FACS@...........
    00000010: 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00  ................
    00000020: 01 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00  ................
    00000030: 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00  ................
    => acpi dump tpm2; acpi dump x
    Table 'TPM2' not found
    Table name 'x' must be four characters`,
  ));

test("the tables are in RAM, and follow the board file", async () => {
  const { console } = await run(pc(), "mw.b 3dc10490 1; acpi list -c; acpi dump mcfg; acpi items -d");
  expect(console).toMatch(/^RSDP {10}3dc10000 .* {2}OK {2}OK\n.*^MCFG [^\n]* {2}bad\n/ms);
  expect(console).toMatch(
    /MCFG @ {9}3dc10460\n00000000: 4d 43 46 47 3c .*\n00000010: 55 2d 42 4f 4f 54 42 4c 01 07 26 20/,
  );
  expect(console).toContain("v01 U-BOOT U-BOOTBL 20260701 UBOO 7ea7  OK\n");
  expect(console).toMatch(/240 {2}0base\n00000000: 52 53 44 20 50 54 52 20 /);
  expect((await run(pc("acpi: { hpet: null }\ncpus: 3"), "acpi items")).console).toMatch(/cpu@2\n.*6ssdt\n$/);
  expect((await run(pc(), "acpi set 0; acpi list")).console).toContain("No ACPI tables present");
});

test("`cbsysinfo` shows the board's memory and points to its ACPI tables", async () => {
  const { console } = await run(pc("ram: [{ base: 0, size: 256M }]\ncoreboot: { part: Mine }"), "cbsysinfo");
  expect(console).toContain(
    "2: 01:ram      0000000000100000 000000000bf00000\n           3: 02:reserved 000000000c000000",
  );
  expect(console).toMatch(/part_number : 8: Mine\n.*RSDP {8}: 0dc10000\n/s);
  expect(await run(pc(), "mw.l 500 0; cbsysinfo")).toMatchObject({ status: 1 });
});

test("`qfw` lists the files and the processors that the board has", () =>
  expectTranscript(
    pc("fwCfg: { files: { bootorder: /pci@i0cf8 } }"),
    `
    => qfw list
                Addr     Size Sel Name
    ---------------- -------- --- ------------
                   0        a  20 bootorder
                   0       50  21 etc/e820
    => qfw cpu
    2 cpu(s) online
    => qfw load
    fatal: no kernel available
    Command 'load' failed: Error -2`,
  ));

test("`qfw load`, then `zboot`", async () => {
  const script = "qfw load ${kernel_addr_r} 4000000; zboot 1000000 2000 4000000 $filesize";
  const report = await run(withKernel(bzImage(), "2023.01"), script);
  expect(report.console).toBe(`loading kernel to address 01000000 size 2000 initrd 04000000 size 1388
Valid Boot Flag
Magic signature found
Linux kernel version 6.1.0-test #1 SMP
Building boot_params at 0x00090000
Loading bzImage at address 100000 (8192 bytes)
Initial RAM disk at linear address 0x04000000, size 5000 bytes
Kernel command line: "quiet"
Kernel loaded at 00100000, setup_base=00090000

Starting kernel ...

`);
  expect(report).toMatchObject({
    findings: [],
    handoff: { command: "zboot", bootargs: "quiet", kernel: { address: 0x100000, size: 8192 }, initrd: { size: 5000 } },
  });
});

test("`zboot` goes a step at a time, and the kernel gets what is in the parameters then", async () => {
  const script =
    "qfw load; zboot start $loadaddr; zboot setup; zboot load; zboot setup; mw.b 99001 0; zboot dump; zboot go";
  const report = await run(withKernel(), script);
  expect(report.console).toMatch(/base is not set.*ACPI RSDP addr +: 3dc10000\nE820: 4 entries\n/s);
  expect(report).toMatchObject({ env: { zbootbase: "90000", zbootaddr: "100000" }, handoff: { bootargs: "q" } });
});

test.each([
  [
    bzImage(0x2000, 0x340_0000),
    "qfw load 1000000 4000000; zboot 1000000 0 4000000 $filesize",
    "handoff",
    "load-overlap",
  ],
  [bzImage(), "qfw load; zboot $loadaddr 0 $ramdiskaddr 100", "handoff", "initrd-size"],
  [bzImage(16 << 20), "qfw load; zboot $loadaddr", "prompt", "image-refused"],
  [new Uint8Array(4096), "qfw load; zboot $loadaddr", "prompt", "image-refused"],
  [bzImage(), "zboot go", "crash", "cpu-exception"],
])("a fault is found", async (kernel, script, outcome, code) => {
  expect(await run(withKernel(kernel), script)).toMatchObject({ outcome, findings: [{ code }] });
});

test("an extlinux.conf boots through zboot", async () => {
  const conf = fromByteString("label l\nkernel /vmlinuz\ninitrd /initrd\nappend ro\n");
  const card = folderOf({ "extlinux/extlinux.conf": conf, vmlinuz: bzImage(), initrd: new Uint8Array(77) });
  const [report] = await boot(pc("", { media: { mmc0: card } }));
  expect(report).toMatchObject({ findings: [], handoff: { command: "zboot", bootargs: "ro", initrd: { size: 77 } } });
});

test("a PC with no low RAM is an input error", async () => {
  await expect(run(pc("ram: [{ base: 1G, size: 1G }]"), "true")).rejects.toThrow("has no RAM at 0x500");
});
