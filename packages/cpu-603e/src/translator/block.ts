import { type Code, control, i32, local, type ValueType } from "@dryboot/wasm-emit";
import { type Access, Cell, PAGE_MASK, PAGE_SLOTS, pageTable } from "../model/layout.ts";

export const int = i32.const;
export const ZERO = int(0);

/** The locals of one function, made as they are asked for. Local 0 is its parameter. */
export class Locals {
  readonly types: ValueType[] = [];
  readonly #indexes = new Map<string | number, number>();

  /** A number names the copy of a `Cell`. */
  index(name: string | number, type: ValueType = "i32"): number {
    const index = this.#indexes.get(name) ?? this.types.push(type);
    this.#indexes.set(name, index);
    return index;
  }
}

/** What a block needs of the region around it. */
export interface Surroundings {
  readonly locals: Locals;
  readonly mode: number;
  /** Goes to a known address, inside the region or not. */
  goTo(block: Block, address: number): Code;
}

/** Adds the code of one instruction to a block. */
export type Emitter = (block: Block, word: number) => void;

/** Emitters by the name of their row in the opcode table. */
export type Emitters = Readonly<Record<string, Emitter>>;

/**
 * A basic block being translated. Registers are read from locals, but written to locals and memory both. So the state
 * in memory is exact between any two instructions, and whatever is rare or hard can be left to the interpreter by
 * simply returning, as long as that comes before the instruction's first write.
 */
export class Block {
  readonly code: Code[] = [];
  /** The cells that it reads before it writes them, and those that it writes. */
  readonly uses = new Set<number>();
  readonly defines = new Set<number>();
  /** The instruction being translated. */
  address: number;
  word = 0;
  readonly start: number;
  readonly #end: number;
  readonly #region: Surroundings;
  readonly #checked = new Set<string>();

  constructor(region: Surroundings, start: number, length: number) {
    this.#region = region;
    this.address = this.start = start;
    this.#end = (start + 4 * length) | 0;
    if (length === 0) return;
    const budget = region.locals.index("budget");
    this.bailIf(i32.lt_s(local.tee(budget, i32.sub(local.get(budget), int(length))), ZERO));
  }

  add(...code: Code[]): void {
    this.code.push(code);
  }

  get(cell: number): Code {
    if (!this.defines.has(cell)) this.uses.add(cell);
    return local.get(this.#region.locals.index(cell));
  }

  set(cell: number, value: Code): void {
    this.defines.add(cell);
    this.add(i32.store(ZERO, local.tee(this.#region.locals.index(cell), value), 4 * cell));
  }

  /** Works a value out now, and returns the way to read it. A name always has one type. */
  let(name: string, value: Code, type?: ValueType): Code {
    const index = this.#region.locals.index(name, type);
    this.add(local.set(index, value));
    return local.get(index);
  }

  /** Leaves this instruction to the interpreter. The value says where it is, and how much budget to give back. */
  bail(condition: Code): Code {
    const unused = (this.#end - this.address) >> 2;
    return control.drop(int((unused << 16) | (this.address & PAGE_MASK)), control.br_if("bail", condition));
  }

  bailIf(condition: Code): void {
    this.code.push(this.bail(condition));
  }

  /** For a condition that translated code cannot change. */
  bailOnceIf(name: string, condition: () => Code): void {
    if (!this.#checked.has(name)) this.bailIf(condition());
    this.#checked.add(name);
  }

  /** Where `size` bytes at an effective address are in memory. It bails unless the page cache knows. */
  locate(address: Code, size: number, access: Access): Code {
    const table = pageTable(this.#region.mode, access);
    const slot = this.let("slot", i32.and(i32.shr_u(address, int(9)), int((PAGE_SLOTS - 1) * 8)));
    const last = size === 1 ? address : i32.add(address, int(size - 1));
    this.bailIf(i32.ne(i32.load(slot, table), i32.or(last, int(PAGE_MASK))));
    return i32.add(address, i32.load(slot, table + 4));
  }

  goTo(address: number): Code {
    return this.#region.goTo(this, address);
  }

  /** Hands an address to the dispatcher. */
  leave(address: Code): Code {
    const note = [this.address, this.word].map((value, i) => i32.store(ZERO, int(value), 4 * (Cell.LAST_BRANCH + i)));
    return [this.address === this.#end ? [] : note, address, control.br("leave")];
  }
}
