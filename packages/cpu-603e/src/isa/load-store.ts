import { swapBytes } from "@dryboot/bytes";
import type { AccessSize } from "@dryboot/register-bus";
import { narrow, widen } from "../float/format.ts";
import type { Core } from "../model/core.ts";
import { alignment, Denied, dataStorage } from "../model/exceptions.ts";
import { Access, Cell } from "../model/layout.ts";
import { EQ, Msr } from "../model/registers.ts";
import { Spr } from "../model/sprs.ts";
import { rA, rB, rD, simm } from "./fields.ts";
import { D, floatOp, type Instruction, op, X } from "./instruction.ts";

type Transfer = (core: Core, address: number, word: number) => void;

const base = ({ regs }: Core, word: number) => rA(word) && regs.get(rA(word));
const displaced = (core: Core, word: number) => (base(core, word) + simm(word)) | 0;
export const indexed = (core: Core, word: number): number => (base(core, word) + core.regs.get(rB(word))) | 0;

function aligned(address: number, word: number): number {
  if (address & 3) throw alignment(address, word);
  return address;
}

const load =
  (size: AccessSize, convert = (value: number) => value): Transfer =>
  ({ regs, memory }, address, word) =>
    regs.set(rD(word), convert(memory.load(address, size)));

const store =
  (size: AccessSize, convert = (value: number) => value): Transfer =>
  ({ regs, memory }, address, word) =>
    memory.store(address, size, convert(regs.get(rD(word))));

/** The addresses of a double's high and low words. */
function halves(core: Core, address: number, word: number): [number, number] {
  const next = (aligned(address, word) + 4) | 0;
  return core.msr & Msr.LE ? [next, address] : [address, next];
}

const loadDouble: Transfer = (core, address, word) => {
  const [high = 0n, low = 0n] = halves(core, address, word).map((at) => BigInt(core.memory.load(at, 4) >>> 0));
  core.regs.setFpr(rD(word), (high << 32n) | low);
};

const storeDouble: Transfer = (core, address, word) => {
  const [high, low] = halves(core, address, word);
  core.memory.store(high, 4, Number(core.regs.fpr(rD(word)) >> 32n));
  core.memory.store(low, 4, Number(core.regs.fpr(rD(word)) & 0xffffffffn));
};

const loadSingle: Transfer = ({ regs, memory }, address, word) =>
  regs.setFpr(rD(word), widen(memory.load(aligned(address, word), 4)));

const storeSingle: Transfer = ({ regs, memory }, address, word) =>
  memory.store(aligned(address, word), 4, narrow(regs.fpr(rD(word))));

/** Each has four forms: with a displacement or an index, and with or without an update of rA. */
function fourForms(name: string, primary: number, transfer: Transfer): Instruction[] {
  const [define, target] = primary >= 48 ? [floatOp, "fD"] : [op, "rD"];
  const extended = (primary - 32) * 32 + 23;
  const updating = (core: Core, word: number, offset: number) => {
    const address = (core.regs.get(rA(word)) + offset) | 0;
    transfer(core, address, word);
    core.regs.set(rA(word), address);
  };
  return [
    define(name, D(primary), `${target},d(rA)`, (core, w) => transfer(core, displaced(core, w), w)),
    define(`${name}u`, D(primary + 1), `${target},d(rA)`, (core, w) => updating(core, w, simm(w))),
    define(`${name}x`, X(31, extended), `${target},rA,rB`, (core, w) => transfer(core, indexed(core, w), w)),
    define(`${name}ux`, X(31, extended + 32), `${target},rA,rB`, (core, w) => updating(core, w, core.regs.get(rB(w)))),
  ];
}

const indexedOnly = (name: string, extended: number, transfer: Transfer) =>
  op(name, X(31, extended), "rD,rA,rB", (core, word) => transfer(core, indexed(core, word), word));

function bigEndianOnly(core: Core, address: number, word: number): number {
  if (core.msr & Msr.LE) throw alignment(address, word);
  return address;
}

/** All is read before a register changes, so that a fault leaves the address registers whole. */
function loadMultiple(core: Core, word: number): void {
  const address = aligned(bigEndianOnly(core, displaced(core, word), word), word);
  const values = Array.from({ length: 32 - rD(word) }, (_, i) => core.memory.load((address + 4 * i) | 0, 4));
  core.regs.cells.set(values, rD(word));
}

function storeMultiple(core: Core, word: number): void {
  const address = aligned(bigEndianOnly(core, displaced(core, word), word), word);
  for (let r = rD(word); r < 32; r++) core.memory.store((address + 4 * (r - rD(word))) | 0, 4, core.regs.get(r));
}

function loadString(core: Core, word: number, address: number, length: number): void {
  bigEndianOnly(core, address, word);
  Array.from({ length }, (_, i) => core.memory.load((address + i) | 0, 1)).forEach((byte, i) => {
    const r = (rD(word) + (i >> 2)) % 32;
    core.regs.set(r, (i % 4 === 0 ? 0 : core.regs.get(r)) | (byte << (24 - 8 * (i % 4))));
  });
}

function storeString(core: Core, word: number, address: number, length: number): void {
  bigEndianOnly(core, address, word);
  for (let i = 0; i < length; i++) {
    core.memory.store((address + i) | 0, 1, core.regs.get((rD(word) + (i >> 2)) % 32) >> (24 - 8 * (i % 4)));
  }
}

const loadAndReserve: Transfer = (core, address, word) => {
  load(4)(core, aligned(address, word), word);
  core.regs.set(Cell.RESERVED, 1);
};

/** The 603e does not compare the address with that of the reservation. */
const storeConditional: Transfer = (core, address, word) => {
  const { regs } = core;
  const reserved = regs.get(Cell.RESERVED);
  core.memory.translate(aligned(address, word), Access.STORE);
  if (reserved) store(4)(core, address, word);
  regs.set(Cell.CR, (reserved ? EQ : 0) | regs.get(Cell.SO));
  regs.set(Cell.RESERVED, 0);
};

const externalControl =
  (transfer: Transfer, cause: number): Transfer =>
  (core, address, word) => {
    const enabled = core.sprs.get(Spr.ear) < 0;
    if (!enabled) throw dataStorage(address, Denied.EXTERNAL_CONTROL | cause);
    transfer(core, aligned(address, word), word);
  };

const swapHalf = (value: number) => swapBytes(value, 2);
const swapWord = (value: number) => swapBytes(value, 4);

export const loadStoreInstructions: readonly Instruction[] = [
  ...fourForms("lwz", 32, load(4)),
  ...fourForms("lbz", 34, load(1)),
  ...fourForms("stw", 36, store(4)),
  ...fourForms("stb", 38, store(1)),
  ...fourForms("lhz", 40, load(2)),
  ...fourForms("lha", 42, load(2, simm)),
  ...fourForms("sth", 44, store(2)),
  ...fourForms("lfs", 48, loadSingle),
  ...fourForms("lfd", 50, loadDouble),
  ...fourForms("stfs", 52, storeSingle),
  ...fourForms("stfd", 54, storeDouble),
  floatOp("stfiwx", X(31, 983), "fD,rA,rB", (core, w) =>
    core.memory.store(aligned(indexed(core, w), w), 4, Number(core.regs.fpr(rD(w)) & 0xffffffffn)),
  ),

  indexedOnly("lhbrx", 790, load(2, swapHalf)),
  indexedOnly("lwbrx", 534, load(4, swapWord)),
  indexedOnly("sthbrx", 918, store(2, swapHalf)),
  indexedOnly("stwbrx", 662, store(4, swapWord)),
  indexedOnly("lwarx", 20, loadAndReserve),
  indexedOnly("stwcx.", 150, storeConditional),
  indexedOnly("eciwx", 310, externalControl(load(4), 0)),
  indexedOnly("ecowx", 438, externalControl(store(4), Denied.STORE)),

  op("lmw", D(46), "rD,d(rA)", loadMultiple),
  op("stmw", D(47), "rD,d(rA)", storeMultiple),
  op("lswi", X(31, 597), "rD,rA,nb", (core, w) => loadString(core, w, base(core, w), rB(w) || 32)),
  op("stswi", X(31, 725), "rD,rA,nb", (core, w) => storeString(core, w, base(core, w), rB(w) || 32)),
  indexedOnly("lswx", 533, (core, address, w) => loadString(core, w, address, core.regs.get(Cell.BYTE_COUNT))),
  indexedOnly("stswx", 661, (core, address, w) => storeString(core, w, address, core.regs.get(Cell.BYTE_COUNT))),
];
