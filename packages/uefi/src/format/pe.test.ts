import { readFileSync } from "node:fs";
import { setLe, sourceOf } from "@dryboot/bytes";
import { createSession } from "@dryboot/ucmd-core";
import { expect, test } from "vitest";
import { describeWith, fuzz, sh } from "#testing";
import { efiLoader } from "../commands/index.ts";
import { encodePe, MACHINES, readPe } from "./pe.ts";
import { readRelocations } from "./relocations.ts";

const GRUB = "/usr/lib/grub/x86_64-efi/monolithic/grubx64.efi";
const sample = (machine: number = MACHINES.x64) => encodePe(new Uint8Array(32).fill(7), { machine, pointers: [0, 16] });

test.each([
  [MACHINES.x64, 8],
  [MACHINES.ia32, 4],
])("a program for machine %i has pointers of %i bytes", (machine, width) => {
  const file = sample(machine);
  const image = readPe(sourceOf(file));
  expect(image).toMatchObject({ machine, subsystem: 10, entry: 0x1000, size: 0x1200 });
  const table = file.subarray(image.relocations.address - 0x1000 + 0x200).subarray(0, image.relocations.size);
  expect([...readRelocations(table, image)]).toMatchObject([
    { offset: 0x1000, width },
    { offset: 0x1010, width },
  ]);
});

test.each([
  [0, 0, "Not a PE-COFF file"],
  [60, 0xffff, "Not a PE-COFF file"],
  [68, 0xaa64, "Machine type 0xaa64 is not supported"],
  [70, 99, "Invalid number of sections: 99"],
  [88, 0x107, "Invalid optional header magic 107"],
])("the word at %i being %i is refused", (offset, value, message) => {
  const file = sample();
  setLe(file, offset, 2, value);
  expect(() => readPe(sourceOf(file), [MACHINES.x64])).toThrow(message);
});

test("fuzz: bootefi ends a damaged program in a hand-off or a refusal", () =>
  fuzz([sample()], async (file) => {
    const images = { config: {}, treeFixups: [], beforeHandoff: [], acpiRoot: 0x1000 };
    const { commands } = efiLoader({ images, disks: async () => [] });
    const session = createSession({ commands, board: { version: "2023.01" } });
    session.shell.memory.load(0x10000, file, "fuzz");
    await session.run(`bootefi 10000:${(file.length || 1).toString(16)}`);
    expect(["handoff", "prompt"]).toContain(session.ending.outcome);
  }));

describeWith([GRUB, "objdump"], "Debian's GRUB", () => {
  test("has the sections and relocations that objdump finds", () => {
    const file = readFileSync(GRUB);
    const image = readPe(sourceOf(file));
    const listed = [...sh(`objdump -h ${GRUB}`, "/").matchAll(/^ +\d+ \S+ +(\w+) +(\w+) +\w+ +(\w+)/gm)];
    expect(image.sections.map(({ size, address, offset }) => [size, address, offset])).toEqual(
      listed.map((row) => row.slice(1).map((digits) => Number.parseInt(digits, 16))),
    );
    const { offset } = image.sections.find(({ address }) => address === image.relocations.address);
    const own = [...readRelocations(file.subarray(offset, offset + image.relocations.size), image)];
    const theirs = [...sh(`objdump -p ${GRUB}`, "/").matchAll(/\[ *(\w+)\] DIR64/g)];
    expect(own.map(({ offset }) => offset)).toEqual(theirs.map(([, digits]) => Number.parseInt(digits, 16)));
  });
});
