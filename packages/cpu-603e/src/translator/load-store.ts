import { type Code, control, f32, f64, i32, i64 } from "@dryboot/wasm-emit";
import { rA, rB, rD, simm } from "../isa/fields.ts";
import { Access, Cell, LINE_SIZE } from "../model/layout.ts";
import { EQ } from "../model/registers.ts";
import { type Address, type Block, type Emitter, type Emitters, int, ZERO } from "./block.ts";
import { fpr, fprBits, needFpu, setFpr, setFprBits } from "./float.ts";
import { plus } from "./integer.ts";

type Transfer = (block: Block, address: Address, word: number) => void;

// WebAssembly's memory is little-endian, and it has no instruction that swaps bytes.
const swapWord = (value: Code) =>
  i32.or(i32.rotl(i32.and(value, int(0xff00ff00)), int(8)), i32.rotr(i32.and(value, int(0x00ff00ff)), int(8)));
const swapHalf = (value: Code) => i32.or(i32.shl(value, int(8)), i32.and(i32.shr_u(value, int(8)), int(0xff)));

const readWord = (block: Block, at: Code, offset = 0) => swapWord(block.let("raw", i32.load(at, offset)));
const readHalf = (block: Block, at: Code) => swapHalf(block.let("raw", i32.load16_u(at)));

const load =
  (size: number, read: (block: Block, at: Code) => Code): Transfer =>
  (block, address, w) =>
    block.set(rD(w), read(block, block.locate(address, size, Access.LOAD)));

const store =
  (size: number, write: typeof i32.store, convert = (value: Code) => value): Transfer =>
  (block, address, w) =>
    block.add(write(block.locate(address, size, Access.STORE), convert(block.get(rD(w)))));

function locateAligned(block: Block, address: Address, size: number, access: Access): Code {
  block.bailIf(i32.and(address.value, int(3)));
  return block.let("at", block.locate(address, size, access));
}

function locateFloat(block: Block, address: Address, size: number, access: Access): Code {
  needFpu(block);
  return locateAligned(block, address, size, access);
}

const loadDouble: Transfer = (block, address, w) => {
  const at = locateFloat(block, address, 8, Access.LOAD);
  const high = block.let("high", readWord(block, at));
  const low = readWord(block, at, 4);
  setFprBits(block, rD(w), i64.or(i64.shl(i64.extend_i32_u(high), i64.const(32)), i64.extend_i32_u(low)));
};

const storeDouble: Transfer = (block, address, w) => {
  const at = locateFloat(block, address, 8, Access.STORE);
  for (const [offset, shift] of [[0, 32] as const, [4, 0] as const]) {
    const half = block.let("raw", i32.wrap_i64(i64.shr_u(fprBits(rD(w)), i64.const(shift))));
    block.add(i32.store(at, swapWord(half), offset));
  }
};

/** The host may change a NaN as it converts it. */
const loadSingle: Transfer = (block, address, w) => {
  const bits = readWord(block, locateFloat(block, address, 4, Access.LOAD));
  const value = block.let("single", f64.promote_f32(f32.reinterpret_i32(bits)), "f64");
  block.bailIf(f64.ne(value, value));
  setFpr(block, rD(w), value);
};

const storeSingle: Transfer = (block, address, w) => {
  const at = locateFloat(block, address, 4, Access.STORE);
  const single = f32.demote_f64(fpr(rD(w)));
  block.bailIf(f64.ne(f64.promote_f32(single), fpr(rD(w))));
  block.add(i32.store(at, swapWord(block.let("raw", i32.reinterpret_f32(single)))));
};

const displaced =
  (transfer: Transfer): Emitter =>
  (block, w) => {
    const near = rA(w) === 0 ? undefined : { register: rA(w), distance: simm(w) };
    transfer(block, { value: block.let("address", plus(block, w, int(simm(w)))), near }, w);
  };

const indexed =
  (transfer: Transfer): Emitter =>
  (block, w) =>
    transfer(block, { value: block.let("address", plus(block, w, block.get(rB(w)))) }, w);

function fourForms(name: string, transfer: Transfer): Emitters {
  const updating = (block: Block, w: number, offset: Code) => {
    const value = block.let("address", i32.add(block.get(rA(w)), offset));
    transfer(block, { value }, w);
    block.set(rA(w), value);
  };
  return {
    [name]: displaced(transfer),
    [`${name}x`]: indexed(transfer),
    [`${name}u`](block, w) {
      // These invalid forms do not step the register by a constant.
      if (rA(w) === 0 || (name.startsWith("l") && rA(w) === rD(w))) return updating(block, w, int(simm(w)));
      displaced(transfer)(block, w);
      block.setNear(rA(w), rA(w), simm(w));
    },
    [`${name}ux`]: (block, w) => updating(block, w, block.get(rB(w))),
  };
}

const loadByte = load(1, (_, at) => i32.load8_u(at));
const loadHalf = load(2, (block, at) => i32.and(readHalf(block, at), int(0xffff)));
const loadSignedHalf = load(2, (block, at) => i32.extend16_s(readHalf(block, at)));

/** A page that the page cache knows is RAM that may be read, so there is nothing to do. */
const checkOnly = indexed((block, address) => void block.locate(address, 1, Access.LOAD));

export const loadStoreEmitters: Emitters = {
  ...fourForms("lwz", load(4, readWord)),
  ...fourForms("lbz", loadByte),
  ...fourForms("lhz", loadHalf),
  ...fourForms("lha", loadSignedHalf),
  ...fourForms("stw", store(4, i32.store, swapWord)),
  ...fourForms("stb", store(1, i32.store8)),
  ...fourForms("sth", store(2, i32.store16, swapHalf)),
  ...fourForms("lfs", loadSingle),
  ...fourForms("lfd", loadDouble),
  ...fourForms("stfs", storeSingle),
  ...fourForms("stfd", storeDouble),
  lwbrx: indexed(load(4, (_, at) => i32.load(at))),
  lhbrx: indexed(load(2, (_, at) => i32.load16_u(at))),
  stwbrx: indexed(store(4, i32.store)),
  sthbrx: indexed(store(2, i32.store16)),
  stfiwx: indexed((block, address, w) => {
    const at = locateFloat(block, address, 4, Access.STORE);
    block.add(i32.store(at, swapWord(block.let("raw", i32.wrap_i64(fprBits(rD(w)))))));
  }),

  lmw: displaced((block, address, w) => {
    const at = locateAligned(block, address, 4 * (32 - rD(w)), Access.LOAD);
    for (let r = rD(w); r < 32; r++) block.set(r, readWord(block, at, 4 * (r - rD(w))));
  }),
  stmw: displaced((block, address, w) => {
    const at = locateAligned(block, address, 4 * (32 - rD(w)), Access.STORE);
    for (let r = rD(w); r < 32; r++) block.add(i32.store(at, swapWord(block.get(r)), 4 * (r - rD(w))));
  }),

  lwarx: indexed((block, address, w) => {
    block.set(rD(w), readWord(block, locateAligned(block, address, 4, Access.LOAD)));
    block.set(Cell.RESERVED, int(1));
  }),
  "stwcx.": indexed((block, address, w) => {
    const at = locateAligned(block, address, 4, Access.STORE);
    const reserved = block.get(Cell.RESERVED);
    block.add(control.if(reserved, i32.store(at, swapWord(block.get(rD(w))))));
    block.set(Cell.CR, i32.or(i32.mul(reserved, int(EQ)), block.get(Cell.SO)));
    block.set(Cell.RESERVED, ZERO);
  }),

  dcbst: checkOnly,
  dcbf: checkOnly,
  dcbz: indexed((block, address) => {
    const at = block.let("at", i32.and(block.locate(address, 1, Access.STORE), int(-LINE_SIZE)));
    for (let i = 0; i < LINE_SIZE; i += 8) block.add(i64.store(at, i64.const(0), i));
  }),
};
