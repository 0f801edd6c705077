import { writeFileSync } from "node:fs";
import { createSession } from "@dryboot/ucmd-core";
import { expect, test } from "vitest";
import { describeWith, fuzz, scratchFolder, sh } from "#testing";
import { acpiCommand } from "../../commands/index.ts";
import { buildAcpi } from "./build.ts";
import { acpiTables } from "./walk.ts";

const BASE = 0x10000;
const devices = [
  { name: "COM1", hid: "PNP0501", uid: 1 },
  { name: "EC", hid: "PNP0C09", uid: 0x12345 },
];
const { bytes, items } = buildAcpi(
  BASE,
  { cpus: 4, pciConfig: 0xe000_0000, hpet: 0xfed0_0000, serial: 0x3f8, devices },
  { oemRevision: 0x20260701, creator: "UBOO", creatorRevision: 0x7ea7 },
);
const read = (address: number, length: number) => bytes.subarray(address - BASE, address - BASE + length);

describeWith(["iasl"], "iasl", () => {
  const folder = scratchFolder();
  const disassembled = ({ signature, address, length }) => {
    writeFileSync(`${folder}/${signature}.dat`, read(address, length));
    return sh(`iasl -d ${signature}.dat 2>&1; cat ${signature}.dsl`, folder);
  };

  test.each([
    ["RSDT", /ACPI Table Address +5 : /],
    ["XSDT", /ACPI Table Address +5 : /],
    ["FACP", /PM Timer Block Address : 00000608/],
    ["FACS", /Version : 01/],
    ["DSDT", /Device \(EC\)\s+\{\s+Name \(_HID, "PNP0C09".*\s+Name \(_UID, 0x00012345\)/],
    ["SSDT", /Device \(C003\)/],
    ["APIC", /Local Apic ID : 03[\s\S]*Address : FEC00000/],
    ["MCFG", /Base Address : 00000000E0000000/],
    ["SPCR", /Address : 00000000000003F8[\s\S]*Baud Rate : 07[\s\S]*PCI Vendor ID : FFFF/],
    ["HPET", /Address : 00000000FED00000/],
  ])("disassembles %s with no complaint", (name, content) => {
    const text = disassembled([...acpiTables(read, BASE)].find(({ signature }) => signature === name));
    expect(text).toMatch(content);
    expect(text).not.toMatch(/incorrect checksum|warning|error|invalid|\*{4}/i);
  });

  test("would complain of a wrong checksum", () => {
    const table = [...acpiTables(read, BASE)].at(-1);
    bytes[table.address - BASE + 40] ^= 1;
    expect(disassembled(table)).toMatch(/incorrect checksum/i);
    bytes[table.address - BASE + 40] ^= 1;
  });
});

test("fuzz: `acpi` ends whatever the tables hold", () =>
  fuzz(
    [bytes],
    async (damaged) => {
      const session = createSession({ commands: [acpiCommand({ root: BASE, items })], maxSteps: 50_000 });
      session.shell.memory.write(BASE, damaged);
      await session.run("acpi list -c; acpi dump dsdt");
      expect(session.ending).toBeDefined();
    },
    { runs: 60 },
  ));
