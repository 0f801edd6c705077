import { i32 } from "@dryboot/wasm-emit";
import { rD, spr } from "../isa/fields.ts";
import { Cell, SPRS } from "../model/layout.ts";
import { Msr } from "../model/registers.ts";
import { HANDLER_SPRS, Spr } from "../model/sprs.ts";
import { type Block, type Emitters, int, readCell, ZERO } from "./block.ts";

const USER_SPRS: Readonly<Record<number, number>> = { [Spr.lr]: Cell.LR, [Spr.ctr]: Cell.CTR };

/** Whether translated code moves a special register itself. */
export const isPlainSpr = (number: number): boolean => number in USER_SPRS || HANDLER_SPRS.has(number);

export const readMsr = readCell(Cell.MSR);

const needSupervisor = (block: Block) => block.bailOnceIf("supervisor", () => i32.and(readMsr, int(Msr.PR)));

export const systemEmitters: Emitters = {
  mfspr(block, w) {
    const cell = USER_SPRS[spr(w)];
    if (cell === undefined) needSupervisor(block);
    block.set(rD(w), cell === undefined ? i32.load(ZERO, SPRS + 4 * spr(w)) : block.get(cell));
  },
  mtspr(block, w) {
    const cell = USER_SPRS[spr(w)];
    if (cell !== undefined) return block.set(cell, block.get(rD(w)));
    needSupervisor(block);
    block.add(i32.store(ZERO, block.get(rD(w)), SPRS + 4 * spr(w)));
  },
  mfmsr(block, w) {
    needSupervisor(block);
    block.set(rD(w), readMsr);
  },
  /** A kernel turns interrupts off and on all the time. Any other change is for the interpreter. */
  mtmsr(block, w) {
    needSupervisor(block);
    const value = block.get(rD(w));
    const others = i32.and(i32.xor(value, i32.and(readMsr, int(~Msr.POW))), int(~(Msr.EE | Msr.RI)));
    block.bailIf(i32.or(others, i32.and(value, i32.mul(readCell(Cell.REQUESTED), int(Msr.EE)))));
    block.add(i32.store(ZERO, value, 4 * Cell.MSR));
  },
};
