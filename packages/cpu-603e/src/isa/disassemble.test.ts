import { Random, viewOf } from "@dryboot/bytes";
import { expect, test } from "vitest";
import { describeWith, scratchFolder } from "#testing";
import { randomWord, sprField } from "../../test/random-code.ts";
import { assemble, GCC } from "../../test/rig.ts";
import { disassemble, readElf } from "../index.ts";
import { instructions } from "./table.ts";

test("the common short forms", () => {
  expect([0x7c0802a6, 0x4e800020, 0x38600005, 0x409efff8, 0].map((word) => disassemble(word, 0x108))).toEqual([
    "mflr    r0",
    "blr",
    "li      r3,5",
    "bne     cr7,0x100",
    ".long   0x00000000",
  ]);
});

describeWith([GCC], "GNU's assembler", () => {
  const folder = scratchFolder();

  test("gives back every instruction of the table from its text", () => {
    const random = new Random(1);
    const words = instructions.flatMap((row) =>
      [4, 12].map((bo) => {
        const spr = sprField(row.name === "mftb" ? 268 : 26);
        return randomWord(random, row, { rD: 10 + bo, rA: 3, rB: 4, nb: 5, bo, spr, target: 2, crm: 0x21 });
      }),
    );
    // Addresses in the text would count as absolute, so each target is given from its own place.
    const text = words.map((word) => disassemble(word).replace(/0x8$/, ".+8")).join("\n");
    const [segment] = readElf(assemble(folder, `_start:\n${text}`)).segments;
    const assembled = words.map((_, i) => viewOf(segment?.bytes as Uint8Array).getUint32(4 * i));
    expect(assembled.map((word) => [disassemble(word), word])).toEqual(words.map((word) => [disassemble(word), word]));
  });
});
