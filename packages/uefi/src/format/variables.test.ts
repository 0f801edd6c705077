import { writeFileSync } from "node:fs";
import { crc32, setLe } from "@dryboot/bytes";
import fc from "fast-check";
import { expect, test } from "vitest";
import { describeWith, fuzz, scratchFolder, sh } from "#testing";
import { fileNode, formatPath, partitionNode } from "./device-path.ts";
import { GUIDS } from "./guids.ts";
import { encodeLoadOption, readLoadOption } from "./load-option.ts";
import { encodeSmbios } from "./smbios.ts";
import { encodeWide } from "./text.ts";
import { encodeVariableFile, readVariableFile } from "./variable-file.ts";

const onPartition = (uuid: string, file: string) => [
  partitionNode({ number: 1, start: 2048, sectors: 65536, uuid }),
  fileNode(file),
];
const option = {
  attributes: 1,
  label: "Débian",
  path: onPartition("11111111-2222-3333-4444-555555555555", "/EFI/debian/shimaa64.efi"),
  initrd: onPartition("dff8751a-01", "initrd"),
  tree: [fileNode("board.dtb")],
  data: encodeWide("quiet"),
};

test("a load option keeps its three paths", () => {
  const read = readLoadOption(encodeLoadOption(option));
  expect(read).toEqual(option);
  expect([read.path, read.initrd].map(formatPath)).toEqual([
    "/HD(1,GPT,11111111-2222-3333-4444-555555555555,0x800,0x10000)/\\EFI\\debian\\shimaa64.efi",
    "/HD(1,MBR,0xdff8751a,0x800,0x10000)/initrd",
  ]);
});

test("any variables come back from their file", () => {
  const variable = fc.record({
    name: fc.string({ unit: "grapheme", maxLength: 9 }).filter((name) => !name.includes("\0")),
    guid: fc.uuid(),
    attributes: fc.nat(0xff),
    time: fc.nat(),
    data: fc.uint8Array(),
  });
  fc.assert(
    fc.property(fc.array(variable), (variables) => {
      expect(readVariableFile(encodeVariableFile(variables))).toEqual(variables);
    }),
  );
});

test("fuzz: a variable file with a good CRC, and the options in it", () => {
  const data = encodeLoadOption(option);
  const file = encodeVariableFile(
    [1, 2].map((n) => ({ name: `Boot000${n}`, guid: GUIDS.globalVariable, attributes: 7, data })),
  );
  return fuzz([file], (damaged) => {
    setLe(damaged, 16, 4, damaged.length);
    setLe(damaged, 20, 4, crc32(damaged.subarray(24)));
    for (const variable of readVariableFile(damaged)) formatPath(readLoadOption(variable.data).path);
  });
});

describeWith(["dmidecode"], "dmidecode", () => {
  const folder = scratchFolder();
  test.each([2, 3] as const)("reads SMBIOS %i", (major) => {
    writeFileSync(`${folder}/dump`, encodeSmbios(0, major, { version: "2026.07", product: "my-board" }));
    expect(sh("dmidecode --from-dump dump", folder)).toMatch(
      /Version: 2026.07\n.*Product Name: my-board\n.*End Of Table/s,
    );
  });
});
