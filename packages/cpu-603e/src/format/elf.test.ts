import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { describeWith, fuzz, scratchFolder, sh } from "#testing";
import { assemble, GCC } from "../../test/rig.ts";
import { readElf, SymbolTable } from "../index.ts";

describeWith([GCC], "ELF files", () => {
  const folder = scratchFolder();
  let file: Uint8Array;
  beforeAll(() => {
    file = assemble(folder, ".type helper,@function; helper: blr; label: nop; _start: b .; .bss; .space 64");
  });
  const changed = (offset: number, ...bytes: number[]) => {
    const copy = Uint8Array.from(file);
    copy.set(bytes, offset);
    return copy;
  };

  test("give their segments, entry point and functions", () => {
    const { entry, segments, symbols } = readElf(file);
    expect(entry).toBe(8);
    expect(segments.map(({ bytes, size }) => [bytes.length, size])).toEqual([
      [12, 12],
      [0, 64],
    ]);
    const table = new SymbolTable(symbols, 0x100000);
    expect([4, 8, 0x100004, 0x80000].map((at) => table.describe(at))).toEqual([
      "helper+0x4",
      "_start",
      "helper+0x4",
      undefined,
    ]);
  });

  test("start at the physical address of a virtual entry point", () => {
    expect(readElf(changed(52 + 12, 0, 0x40, 0, 0)).entry).toBe(0x400008);
  });

  test("are refused by name", () => {
    expect(() => readElf(changed(18, 0, 40), "a.elf")).toThrow("a.elf: this ELF file is for Arm;");
    expect(() => readElf(changed(4, 2))).toThrow("64-bit");
    expect(() => readElf(changed(16, 0, 1))).toThrow("not a linked program");
    expect(() => readElf(file.subarray(0, 60))).toThrow("ends inside its program headers");
    expect(() => readElf(file.subarray(0, 200))).toThrow("cut short");
  });

  test("leave out a segment that only holds the build ID", () => {
    sh(`${GCC} -nostdlib -static -no-pie -Wl,--build-id,-Ttext=0 code.s -o noted.elf`, folder);
    const { segments } = readElf(readFileSync(join(folder, "noted.elf")));
    expect(segments.map(({ size }) => size)).toEqual([12, 64]);
  });

  test("fuzz: give a program or a clean error when damaged", () =>
    fuzz([file], (damaged) => new SymbolTable(readElf(damaged).symbols).describe(8)));
});
