import { divide, multiplyAdd, negate, ONE, reciprocalSquareRoot, toInteger } from "../float/arithmetic.ts";
import {
  classify,
  DOUBLE,
  INFINITY,
  isNan,
  isSignalling,
  type Precision,
  QUIET,
  SIGN,
  SINGLE,
  toNumber,
} from "../float/format.ts";
import { Fpscr, INVALID, Rounding, raise, STICKY, summarise } from "../float/fpscr.ts";
import type { Outcome } from "../float/round.ts";
import type { Core } from "../model/core.ts";
import { FLOATING_POINT_ENABLED } from "../model/exceptions.ts";
import { Cell } from "../model/layout.ts";
import { EQ, GT, LT, Msr } from "../model/registers.ts";
import { crfD, crfS, fm, RC, rA, rB, rC, rD } from "./fields.ts";
import { A, type Encoding, floatOp, type Instruction, RECORD, X } from "./instruction.ts";

interface Operands {
  readonly a: bigint;
  readonly b: bigint;
  readonly c: bigint;
  readonly precision: Precision;
  readonly fpscr: number;
}

export const UNORDERED = 1;

const fpscrOf = (core: Core) => core.regs.get(Cell.FPSCR);

function record({ regs }: Core, word: number): void {
  if (word & RC) regs.set(Cell.CR + 1, regs.get(Cell.FPSCR) >>> 28);
}

/** The 603e reports an enabled exception precisely, whichever of MSR[FE0] and MSR[FE1] is set. */
function setFpscr(core: Core, word: number, value: number): void {
  core.regs.set(Cell.FPSCR, summarise(value));
  record(core, word);
  if (fpscrOf(core) & Fpscr.FEX && core.msr & (Msr.FE0 | Msr.FE1)) throw FLOATING_POINT_ENABLED;
}

/** With no precision, the result is an integer. FPRF is then undefined: as in QEMU, only an invalid one changes it. */
function deliver(core: Core, word: number, { bits, flags }: Outcome, precision?: Precision): void {
  let fpscr = fpscrOf(core) & ~(Fpscr.FR | Fpscr.FI);
  const suppressed = (flags & INVALID && fpscr & Fpscr.VE) || (flags & Fpscr.ZX && fpscr & Fpscr.ZE);
  if (!suppressed) {
    core.regs.setFpr(rD(word), bits);
    if (precision) fpscr = (fpscr & ~Fpscr.FPRF) | (classify(bits, precision) << 12);
    else if (flags & INVALID) fpscr = (fpscr & ~Fpscr.FPRF) | (classify(INFINITY | QUIET, DOUBLE) << 12);
  }
  setFpscr(core, word, raise(fpscr, flags));
}

const arithmetic = (name: string, at: Encoding, operands: string, precision: Precision, of: (x: Operands) => Outcome) =>
  floatOp(name, at, operands, (core, word) => {
    const [a, b, c] = [core.regs.fpr(rA(word)), core.regs.fpr(rB(word)), core.regs.fpr(rC(word))];
    deliver(core, word, of({ a, b, c, precision, fpscr: fpscrOf(core) }), precision);
  });

const bothPrecisions = (name: string, extended: number, operands: string, of: (x: Operands) => Outcome) => [
  arithmetic(name, A(63, extended), operands, DOUBLE, of),
  arithmetic(`${name}s`, A(59, extended), operands, SINGLE, of),
];

const fused = (x: Operands, c: bigint, b: bigint | undefined) => multiplyAdd(x.a, c, b, x.precision, x.fpscr);
const negated = ({ bits, flags }: Outcome): Outcome => ({ bits: negate(bits), flags });

const move = (name: string, extended: number, change: (bits: bigint) => bigint) =>
  floatOp(name, X(63, extended, RECORD), "fD,fB", (core, word) => {
    core.regs.setFpr(rD(word), change(core.regs.fpr(rB(word))));
    record(core, word);
  });

const compare = (name: string, extended: number, ordered: boolean) =>
  floatOp(name, X(63, extended), "crfD,fA,fB", (core, word) => {
    const [a, b, fpscr] = [core.regs.fpr(rA(word)), core.regs.fpr(rB(word)), fpscrOf(core)];
    const unordered = isNan(a) || isNan(b);
    const result = unordered ? UNORDERED : toNumber(a) < toNumber(b) ? LT : toNumber(a) > toNumber(b) ? GT : EQ;
    const signalling = isSignalling(a) || isSignalling(b);
    const badCompare = ordered && unordered && !(signalling && fpscr & Fpscr.VE);
    const flags = (signalling ? Fpscr.VXSNAN : 0) | (badCompare ? Fpscr.VXVC : 0);
    core.regs.set(Cell.CR + crfD(word), result);
    setFpscr(core, word & ~RC, raise((fpscr & ~Fpscr.FPCC) | (result << 12), flags));
  });

const fieldMask = (field: number) => 15 << (28 - 4 * field);

function moveToFields(core: Core, word: number, mask: number, value: number): void {
  setFpscr(core, word, (fpscrOf(core) & ~mask) | (value & mask));
}

export const floatInstructions: readonly Instruction[] = [
  ...bothPrecisions("fadd", 21, "fD,fA,fB", (x) => fused(x, ONE, x.b)),
  ...bothPrecisions("fsub", 20, "fD,fA,fB", (x) => fused(x, ONE, negate(x.b))),
  ...bothPrecisions("fmul", 25, "fD,fA,fC", (x) => fused(x, x.c, undefined)),
  ...bothPrecisions("fdiv", 18, "fD,fA,fB", (x) => divide(x.a, x.b, x.precision, x.fpscr)),
  ...bothPrecisions("fmadd", 29, "fD,fA,fC,fB", (x) => fused(x, x.c, x.b)),
  ...bothPrecisions("fmsub", 28, "fD,fA,fC,fB", (x) => fused(x, x.c, negate(x.b))),
  ...bothPrecisions("fnmadd", 31, "fD,fA,fC,fB", (x) => negated(fused(x, x.c, x.b))),
  ...bothPrecisions("fnmsub", 30, "fD,fA,fC,fB", (x) => negated(fused(x, x.c, negate(x.b)))),
  arithmetic("frsp", X(63, 12, RECORD), "fD,fB", SINGLE, (x) => multiplyAdd(x.b, ONE, undefined, SINGLE, x.fpscr)),
  arithmetic("frsqrte", A(63, 26), "fD,fB", DOUBLE, (x) => reciprocalSquareRoot(x.b, DOUBLE)),
  arithmetic("fres", A(59, 24), "fD,fB", SINGLE, (x) => {
    const { bits, flags } = divide(ONE, x.b, SINGLE, x.fpscr);
    return { bits, flags: flags & ~Fpscr.XX };
  }),

  floatOp("fctiw", X(63, 14, RECORD), "fD,fB", (core, w) =>
    deliver(core, w, toInteger(core.regs.fpr(rB(w)), fpscrOf(core) & Fpscr.RN)),
  ),
  floatOp("fctiwz", X(63, 15, RECORD), "fD,fB", (core, w) =>
    deliver(core, w, toInteger(core.regs.fpr(rB(w)), Rounding.TO_ZERO)),
  ),

  move("fmr", 72, (bits) => bits),
  move("fneg", 40, (bits) => bits ^ SIGN),
  move("fabs", 264, (bits) => bits & ~SIGN),
  move("fnabs", 136, (bits) => bits | SIGN),
  floatOp("fsel", A(63, 23), "fD,fA,fC,fB", (core, w) => {
    core.regs.setFpr(rD(w), core.regs.fpr(toNumber(core.regs.fpr(rA(w))) >= 0 ? rC(w) : rB(w)));
    record(core, w);
  }),
  compare("fcmpu", 0, false),
  compare("fcmpo", 32, true),

  floatOp("mffs", X(63, 583, RECORD), "fD", (core, w) => {
    core.regs.setFpr(rD(w), BigInt(fpscrOf(core) >>> 0));
    record(core, w);
  }),
  floatOp("mcrfs", X(63, 64), "crfD,crfS", (core, w) => {
    const [fpscr, mask] = [fpscrOf(core), fieldMask(crfS(w))];
    core.regs.set(Cell.CR + crfD(w), (fpscr & mask) >>> (28 - 4 * crfS(w)));
    core.regs.set(Cell.FPSCR, summarise(fpscr & ~(mask & (STICKY | Fpscr.FX))));
  }),
  floatOp("mtfsf", X(63, 711, RECORD), "fm,fB", (core, w) => {
    let mask = 0;
    for (let field = 0; field < 8; field++) if (fm(w) & (0x80 >> field)) mask |= fieldMask(field);
    moveToFields(core, w, mask, Number(core.regs.fpr(rB(w)) & 0xffffffffn));
  }),
  floatOp("mtfsfi", X(63, 134, RECORD), "field,imm", (core, w) =>
    moveToFields(core, w, fieldMask(crfD(w)), (rB(w) >> 1) * 0x11111111),
  ),
  floatOp("mtfsb0", X(63, 70, RECORD), "crbD", (core, w) => moveToFields(core, w, 1 << (31 - rD(w)), 0)),
  floatOp("mtfsb1", X(63, 38, RECORD), "crbD", (core, w) => setFpscr(core, w, raise(fpscrOf(core), 1 << (31 - rD(w))))),
];
