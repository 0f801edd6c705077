import { equalBytes, Random, viewOf } from "@dryboot/bytes";
import { MICROSECOND } from "@dryboot/register-bus";
import fc from "fast-check";
import { expect, test } from "vitest";
import { randomDouble, randomInteger, randomWord, sprField } from "../../test/random-code.ts";
import { makeRig } from "../../test/rig.ts";
import { floatInstructions } from "../isa/float.ts";
import type { Instruction } from "../isa/instruction.ts";
import { instructions } from "../isa/table.ts";
import { Msr } from "../model/registers.ts";
import { Spr } from "../model/sprs.ts";

const [CODE, LENGTH, DATA, SIZE] = [0x1fa0, 48, 0x2f80, 0x20000];
const ORDINARY = instructions.filter(({ name, needs }) => needs !== "supervisor" && !name.startsWith("b"));
const SYSTEM = instructions.filter(({ name }) => /^(m[ft](msr|spr)|xori|add|lwz|fmr)$/.test(name));
const BRANCHES = instructions.filter(({ name }) => /^(b|bc)$/.test(name));
/** Every handler steps over the instruction: mfsrr0 r31; addi r31,r31,4; mtsrr0 r31; rfi. */
const HANDLER = [0x7ffa02a6, 0x3bff0004, 0x7ffa03a6, 0x4c000064];
const [BRANCH_TO_CODE, BLR] = [0x48000002 | CODE, 0x4e800020];

/** Loops, calls, faults and stores into the code itself, across a page boundary. */
function tangledCode(random: Random, rows: readonly Instruction[]): number[] {
  return Array.from({ length: LENGTH }, (_, i) => {
    if (random.chance(0.01)) return BLR;
    if (random.chance(0.15)) {
      const branch = BRANCHES[random.chance(0.15) ? 0 : 1] as Instruction;
      return randomWord(random, branch, { target: random.below(LENGTH) - i });
    }
    const row = random.pick(rows);
    const spr = sprField(random.pick([Spr.xer, Spr.ctr, Spr.ctr, 268, Spr.sprg1, Spr.dar]));
    // r11 and r12 hold values for MSR.
    if (row.name === "mtmsr") return randomWord(random, row, { rD: 11 + random.below(2) });
    const base = /^(l|st|dc|ec)/.test(row.name) && { rA: random.chance(0.03) ? 10 : 8, rB: 9, d: 4 * random.below(48) };
    return randomWord(random, row, { spr, ...base, ...(/mw$/.test(row.name) && { rD: 26 }) });
  });
}

function outcome(seed: number, rows: readonly Instruction[], translateAfter: number) {
  const random = new Random(seed);
  const { cpu, ram } = makeRig({ translateAfter }, SIZE);
  const bytes = ram.backing as Uint8Array;
  const place = (address: number, words: readonly number[]) => {
    for (const [i, word] of words.entries()) viewOf(bytes).setUint32(address + 4 * i, word);
  };
  bytes.set(random.bytes(0x400), DATA);
  for (let vector = 0x200; vector < 0x1000; vector += 0x100) place(vector, HANDLER);
  place(CODE, [...tangledCode(random, rows), BRANCH_TO_CODE]);
  for (let r = 0; r < 8; r++) {
    cpu.set(`r${r}`, randomInteger(random));
    cpu.setFpr(r, randomDouble(random, random.chance(0.3)));
  }
  for (const [name, value] of [
    ["r8", DATA],
    ["r9", 4],
    ["r10", CODE],
    ["r11", Msr.ME | Msr.FP | Msr.EE],
    ["r12", Msr.ME | random.pick([Msr.FP, Msr.FP, Msr.RI])],
    ["lr", CODE],
    ["pc", CODE],
  ] as const) {
    cpu.set(name, value);
  }
  cpu.set("dec", random.below(100));
  cpu.set("msr", Msr.ME | Msr.EE | (random.chance(0.9) ? Msr.FP : 0) | (random.chance(0.5) ? Msr.PR : 0));
  const stops = [1, 2, 3].map(() => cpu.run((1 + random.below(3)) * MICROSECOND));
  return { stops, state: cpu.saveState(), bytes };
}

test.each([
  ["any code", ORDINARY],
  ["turning interrupts off and on", SYSTEM],
  ["floating point, to the last bit of FPSCR", floatInstructions.filter(({ name }) => name.startsWith("f"))],
])("translated code does what the interpreter does, cycle for cycle: %s", (_, rows) => {
  const property = fc.property(fc.noShrink(fc.noBias(fc.nat())), fc.constantFrom(0, 2), (seed, translateAfter) => {
    const [plain, translated] = [outcome(seed, rows, Infinity), outcome(seed, rows, translateAfter)];
    expect([translated.stops, translated.state]).toEqual([plain.stops, plain.state]);
    expect(equalBytes(translated.bytes, plain.bytes)).toBe(true);
  });
  fc.assert(property, { numRuns: Number(process.env.TEST_RUNS ?? 70) });
});
