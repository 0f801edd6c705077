import { type Code, control, i32 } from "@dryboot/wasm-emit";
import { CR_LOGICAL, truthTable } from "../isa/branch.ts";
import { Bo, branchTarget, crfD, crfS, crm, RC, rA, rB, rD } from "../isa/fields.ts";
import { Cell } from "../model/layout.ts";
import { type Block, type Emitter, type Emitters, int } from "./block.ts";

const FIELDS = [0, 1, 2, 3, 4, 5, 6, 7];

const crBit = (block: Block, bit: number) =>
  i32.and(i32.shr_u(block.get(Cell.CR + (bit >> 2)), int(3 - (bit & 3))), int(1));

function link(block: Block, word: number): void {
  if (word & RC) block.set(Cell.LR, int(block.address + 4));
}

/** Does `jump` if the branch is taken. */
function conditional(block: Block, word: number, jump: () => Code): void {
  const bo = rD(word);
  const conditions: Code[] = [];
  if (!(bo & Bo.KEEP_CTR)) {
    block.set(Cell.CTR, i32.sub(block.get(Cell.CTR), int(1)));
    conditions.push(bo & Bo.IF_ZERO ? i32.eqz(block.get(Cell.CTR)) : block.get(Cell.CTR));
  }
  if (!(bo & Bo.ALWAYS)) {
    const [field, number] = [rA(word) >> 2, rA(word) & 3];
    const bit = block.outcomes.get(field)?.[number] ?? i32.and(block.get(Cell.CR + field), int(8 >> number));
    conditions.push(bo & Bo.IF_TRUE ? bit : i32.eqz(bit));
  }
  link(block, word);
  block.add(conditions.reduce((then, condition) => control.if(condition, then), jump()));
}

/** A branch that links is a call, unless it is only there to read the program counter. */
export const isCall = (word: number, address: number): boolean =>
  (word & RC) !== 0 && (word >>> 26 === 19 || branchTarget(word, address) !== ((address + 4) | 0));

const toTarget = (block: Block, word: number) => block.goTo(branchTarget(word, block.address));

const through =
  (cell: number): Emitter =>
  (block, word) => {
    const target = block.let("target", i32.and(block.get(cell), int(~3)));
    conditional(block, word, () => block.jump(target));
  };

const crLogical: Emitter = (block, w) => {
  const row = i32.or(i32.shl(crBit(block, rA(w)), int(1)), crBit(block, rB(w)));
  const [field, shift] = [Cell.CR + (rD(w) >> 2), 3 - (rD(w) & 3)];
  const bit = i32.and(i32.shr_u(int(truthTable(w) << shift), row), int(1 << shift));
  block.set(field, i32.or(i32.and(block.get(field), int(~(1 << shift))), bit));
};

const nothing: Emitter = () => {};

export const controlEmitters: Emitters = {
  b(block, w) {
    link(block, w);
    block.add(toTarget(block, w));
  },
  bc: (block, w) => conditional(block, w, () => toTarget(block, w)),
  bclr: through(Cell.LR),
  bcctr: through(Cell.CTR),

  ...Object.fromEntries(Object.keys(CR_LOGICAL).map((name) => [name, crLogical])),
  mcrf: (block, w) => block.set(Cell.CR + crfD(w), block.get(Cell.CR + crfS(w))),
  mfcr(block, w) {
    const fields = FIELDS.map((field) => i32.shl(block.get(Cell.CR + field), int(28 - 4 * field)));
    block.set(
      rD(w),
      fields.reduce((all, field) => i32.or(all, field)),
    );
  },
  mtcrf(block, w) {
    for (const field of FIELDS.filter((field) => crm(w) & (0x80 >> field))) {
      block.set(Cell.CR + field, i32.and(i32.shr_u(block.get(rD(w)), int(28 - 4 * field)), int(15)));
    }
  },

  dcbt: nothing,
  dcbtst: nothing,
  icbi: nothing,
  sync: nothing,
  eieio: nothing,
  isync: nothing,
};
