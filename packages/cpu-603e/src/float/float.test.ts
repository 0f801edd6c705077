// What the architecture defines and QEMU cannot vouch for.
import { viewOf } from "@dryboot/bytes";
import { expect, test } from "vitest";
import { makeRig } from "../../test/rig.ts";
import { Msr } from "../index.ts";
import { fromNumber, toNumber } from "./format.ts";
import { Fpscr, Rounding } from "./fpscr.ts";

// Each is f0 from f1, f2 and f3.
const [FDIV, FMUL, FRSP, FNMADD, FCMPO] = [0xfc011024, 0xfc0100b2, 0xfc000818, 0xfc0118be, 0xfc011040];
const [FRES, FRSQRTE, MTFSB1_ZX] = [0xec000830, 0xfc000834, 0xfca0004c];
const CLASS = { normal: 0x04 << 12, denormal: 0x14 << 12, unordered: 0x01 << 12 };

function run(word: number, operands: readonly number[], fpscr = 0, msr = 0) {
  const { cpu, ram } = makeRig({ translateAfter: Infinity });
  viewOf(ram.backing as Uint8Array).setUint32(0x2000, word);
  for (const [i, value] of [7, ...operands].entries()) cpu.setFpr(i, fromNumber(value));
  cpu.set("fpscr", fpscr);
  cpu.set("msr", Msr.FP | msr);
  cpu.set("pc", 0x2000);
  cpu.step();
  return { value: toNumber(cpu.getFpr(0)), fpscr: cpu.get("fpscr") | 0, cpu };
}

test("FR says whether rounding made the result larger", () => {
  const inexact = Fpscr.FX | Fpscr.XX | Fpscr.FI | CLASS.normal;
  expect(run(FDIV, [1, 3]).fpscr).toBe(inexact);
  expect(run(FDIV, [1, 10]).fpscr).toBe(inexact | Fpscr.FR);
});

test("a single is denormal by its own range", () => {
  expect(run(FRSP, [2 ** -140]).fpscr).toBe(CLASS.denormal);
});

test("a comparison leaves C, FR and FI alone", () => {
  const kept = Fpscr.FR | Fpscr.FI;
  expect(run(FCMPO, [Number.NaN, 1], kept).fpscr).toBe(kept | CLASS.unordered | Fpscr.FX | Fpscr.VX | Fpscr.VXVC);
});

test("fnmadd rounds, then negates", () => {
  expect(run(FNMADD, [1, 1, 2 ** -80], Rounding.UP).value).toBe(-(1 + 2 ** -52));
});

test("only a new exception sets FX", () => {
  expect(run(MTFSB1_ZX, []).fpscr).toBe(Fpscr.FX | Fpscr.ZX);
  expect(run(MTFSB1_ZX, [], Fpscr.ZX).fpscr).toBe(Fpscr.ZX);
});

test("an enabled division by zero keeps the target, and traps if MSR says so", () => {
  expect(run(FDIV, [1, 0], Fpscr.ZE)).toMatchObject({ value: 7, fpscr: Fpscr.FX | Fpscr.FEX | Fpscr.ZX | Fpscr.ZE });
  const { cpu } = run(FDIV, [1, 0], Fpscr.ZE, Msr.FE0);
  expect([cpu.get("pc"), cpu.get("srr0"), cpu.get("srr1") >>> 16]).toEqual([0x700, 0x2000, 0x10]);
});

test("an enabled overflow or underflow wraps the exponent", () => {
  expect(run(FMUL, [2 ** 1000, 2 ** 1000], Fpscr.OE).value).toBe(2 ** (2000 - 1536));
  expect(run(FMUL, [2 ** -1000, 2 ** -1000], Fpscr.UE).value).toBe(2 ** (1536 - 2000));
});

test("the estimates", () => {
  expect([run(FRES, [8]).value, run(FRSQRTE, [16]).value, run(FRSQRTE, [-1]).value]).toEqual([0.125, 0.25, Number.NaN]);
});
