import type { Core } from "../model/core.ts";
import { Exception, ILLEGAL, PRIVILEGED } from "../model/exceptions.ts";
import { Access } from "../model/layout.ts";
import { Msr } from "../model/registers.ts";
import { READ_TBL, READ_TBU, Spr, SUPERVISOR_SPR, sprNames } from "../model/sprs.ts";
import { rA, rB, rD, spr } from "./fields.ts";
import { D, type Instruction, op, supervisorOp, X } from "./instruction.ts";
import { indexed } from "./load-store.ts";

const SYSTEM_CALL = new Exception("system call");

/** An unknown supervisor register does not trap: U-Boot's start-up code for the MPC824x reads one. */
function checkedSpr(core: Core, word: number): number {
  const number = spr(word);
  if (number & SUPERVISOR_SPR && core.msr & Msr.PR) throw PRIVILEGED;
  if (!(number & SUPERVISOR_SPR) && !sprNames.has(number)) throw ILLEGAL;
  return number;
}

/** The 603e treats `mfspr` and `mftb` alike. */
function moveFromSpr(core: Core, word: number): void {
  const number = spr(word) === READ_TBL || spr(word) === READ_TBU ? spr(word) : checkedSpr(core, word);
  core.regs.set(rD(word), core.readSpr(number));
}

function systemCall(core: Core): void {
  core.pc = core.next;
  throw SYSTEM_CALL;
}

function returnFromInterrupt(core: Core): void {
  core.setMsr((core.msr & Msr.ILE) | (core.sprs.get(Spr.srr1) & 0xffff));
  core.next = core.sprs.get(Spr.srr0) & ~3;
  core.history.noteReturn();
  core.observer?.resume(core.next >>> 0);
}

/** Memory is always coherent here, so only the check of the address is left. */
const writeBack = (core: Core, word: number) => void core.memory.translate(indexed(core, word), Access.LOAD);

const dropLine = (access: Access) => (core: Core, word: number) =>
  core.memory.lines.invalidate(core.memory.translate(indexed(core, word), access).physical);

const nothing = () => {};

export const systemInstructions: readonly Instruction[] = [
  op("sc", D(17), "", systemCall),
  supervisorOp("rfi", X(19, 50), "", returnFromInterrupt),
  supervisorOp("mfmsr", X(31, 83), "rD", (core, w) => core.regs.set(rD(w), core.msr)),
  supervisorOp("mtmsr", X(31, 146), "rD", (core, w) => core.setMsr(core.regs.get(rD(w)))),
  op("mfspr", X(31, 339), "rD,spr", moveFromSpr),
  op("mftb", X(31, 371), "rD,spr", moveFromSpr),
  op("mtspr", X(31, 467), "spr,rD", (core, w) => core.writeSpr(checkedSpr(core, w), core.regs.get(rD(w)))),

  supervisorOp("mfsr", X(31, 595), "rD,sr", ({ regs, mmu }, w) => regs.set(rD(w), mmu.segment(rA(w) & 15))),
  supervisorOp("mtsr", X(31, 210), "sr,rD", ({ regs, mmu }, w) => mmu.setSegment(rA(w) & 15, regs.get(rD(w)))),
  supervisorOp("mfsrin", X(31, 659), "rD,rB", ({ regs, mmu }, w) =>
    regs.set(rD(w), mmu.segment(regs.get(rB(w)) >>> 28)),
  ),
  supervisorOp("mtsrin", X(31, 242), "rD,rB", ({ regs, mmu }, w) =>
    mmu.setSegment(regs.get(rB(w)) >>> 28, regs.get(rD(w))),
  ),
  supervisorOp("tlbie", X(31, 306), "rB", ({ regs, mmu }, w) => mmu.invalidateTlb(regs.get(rB(w)))),
  supervisorOp("tlbld", X(31, 978), "rB", ({ regs, mmu }, w) => mmu.loadTlb("data", regs.get(rB(w)))),
  supervisorOp("tlbli", X(31, 1010), "rB", ({ regs, mmu }, w) => mmu.loadTlb("instruction", regs.get(rB(w)))),
  supervisorOp("tlbsync", X(31, 566), "", nothing),

  op("dcbz", X(31, 1014), "rA,rB", (core, w) => core.memory.zeroLine(indexed(core, w), w)),
  op("dcbst", X(31, 54), "rA,rB", writeBack),
  op("dcbf", X(31, 86), "rA,rB", dropLine(Access.LOAD)),
  supervisorOp("dcbi", X(31, 470), "rA,rB", dropLine(Access.STORE)),
  op("dcbt", X(31, 278), "rA,rB", nothing),
  op("dcbtst", X(31, 246), "rA,rB", nothing),
  op("icbi", X(31, 982), "rA,rB", nothing),
  op("sync", X(31, 598), "", nothing),
  op("eieio", X(31, 854), "", nothing),
  op("isync", X(19, 150), "", nothing),
];
