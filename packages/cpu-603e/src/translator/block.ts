import { type Code, control, i32, local, type ValueType } from "@dryboot/wasm-emit";
import { type Access, Cell, PAGE_MASK } from "../model/layout.ts";
import { Span } from "./span.ts";

export const int = i32.const;
export const ZERO = int(0);
export const readCell = (cell: number): Code => i32.load(ZERO, 4 * cell);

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
  readonly window: number | undefined;
  /** Goes to a known address, inside the region or not. */
  goTo(block: Block, address: number): Code;
  /** Goes to an address if it turns out to be an entry of this region. */
  stayIfInside(address: Code): Code;
}

/** An effective address. */
export interface Address {
  readonly value: Code;
  /** If it is a register plus a constant. */
  readonly near?: { readonly register: number; readonly distance: number };
}

/** Adds the code of one instruction to a block. */
export type Emitter = (block: Block, word: number) => void;

/** Emitters by the name of their row in the opcode table. */
export type Emitters = Readonly<Record<string, Emitter>>;

/** How the last comparison into a field of CR came out, by the number of the bit: less, greater, equal. */
type Outcome = readonly [Code, Code, Code];

/** The value of a register, as an unknown with a name plus a constant. */
type Place = readonly [unknown: string, offset: number];

/**
 * A basic block being translated. Registers are read from locals, but written to locals and memory both. So the state
 * in memory is exact between any two instructions, and whatever is rare or hard can be left to the interpreter by
 * simply returning, as long as that comes before the instruction's first write.
 *
 * Only an inner loop keeps registers in locals where paths join. Doing so everywhere makes the engine spill them.
 */
export class Block {
  readonly code: Code[] = [];
  /** In a loop: the cells that it expects to find in locals. */
  readonly uses = new Set<number>();
  /** By field of CR. */
  readonly outcomes = new Map<number, Outcome>();
  /** The instruction being translated. */
  address: number;
  word = 0;
  readonly start: number;
  readonly #end: number;
  readonly #region: Surroundings;
  readonly #inLoop: boolean;
  /** The cells whose locals are up to date. */
  #held = new Set<number>();
  #checked = new Set<string>();
  readonly #places = new Map<number, Place>();
  readonly #spans = new Map<string, { readonly span: Span; readonly offset: number }>();
  #spanCount = 0;

  constructor(region: Surroundings, start: number, length: number, inLoop: boolean) {
    this.#region = region;
    this.#inLoop = inLoop;
    this.address = this.start = start;
    this.#end = (start + 4 * length) | 0;
    if (length === 0) return;
    const budget = region.locals.index("budget");
    this.bailIf(i32.lt_s(local.tee(budget, i32.sub(local.get(budget), int(length))), ZERO));
  }

  /** For a block that can only be reached from the end of another. */
  inherit(previous: Block): void {
    this.#held = new Set(previous.#held);
    this.#checked = new Set(previous.#checked);
  }

  add(...code: Code[]): void {
    this.code.push(code);
  }

  get(cell: number): Code {
    const index = this.#region.locals.index(cell);
    if (!this.#held.has(cell)) {
      if (this.#inLoop) this.uses.add(cell);
      else this.add(local.set(index, readCell(cell)));
      this.#held.add(cell);
    }
    return local.get(index);
  }

  set(cell: number, value: Code): void {
    this.#held.add(cell);
    this.#places.set(cell, [`${cell} at ${this.code.length}`, 0]);
    this.outcomes.delete(cell - Cell.CR);
    this.add(i32.store(ZERO, local.tee(this.#region.locals.index(cell), value), 4 * cell));
  }

  /** Sets a register to another plus a constant, and remembers that. */
  setNear(cell: number, base: number, distance: number): void {
    const [unknown, offset] = this.#placeOf(base);
    this.set(cell, i32.add(this.get(base), int(distance)));
    this.#places.set(cell, [unknown, offset + distance]);
  }

  /** Works a value out now, and returns the way to read it. A name always has one type. */
  let(name: string, value: Code, type?: ValueType): Code {
    const index = this.#region.locals.index(name, type);
    this.add(local.set(index, value));
    return local.get(index);
  }

  /** Leaves an instruction to the interpreter. The value says where it is, and how much budget to give back. */
  bail(condition: Code, address = this.address): Code {
    const unused = (this.#end - address) >> 2;
    return control.drop(int((unused << 16) | (address & PAGE_MASK)), control.br_if("bail", condition));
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
  locate({ value, near }: Address, size: number, access: Access): Code {
    if (!near) return this.#openSpan("host", value, size, access).at(0);
    const [unknown, base] = this.#placeOf(near.register);
    const [key, offset] = [`${access} ${unknown}`, base + near.distance];
    const open = this.#spans.get(key);
    if (open?.span.cover(offset - open.offset, size)) return open.span.at(offset - open.offset);
    const span = this.#openSpan(`host ${this.#spanCount++}`, value, size, access);
    this.#spans.set(key, { span, offset });
    return span.at(0);
  }

  goTo(address: number): Code {
    return this.#region.goTo(this, address);
  }

  /** Goes to an address that is only known when the code runs. */
  jump(address: Code): Code {
    return [this.#region.stayIfInside(address), this.leave(address)];
  }

  /** Hands an address to the dispatcher. */
  leave(address: Code): Code {
    const note = [this.address, this.word].map((value, i) => i32.store(ZERO, int(value), 4 * (Cell.LAST_BRANCH + i)));
    return [this.address === this.#end ? [] : note, address, control.br("leave")];
  }

  #placeOf(register: number): Place {
    return this.#places.get(register) ?? [`${register}`, 0];
  }

  #openSpan(name: string, address: Code, size: number, access: Access): Span {
    const { locals, mode, window } = this.#region;
    const [slot, host, instruction] = [locals.index("slot"), locals.index(name), this.address];
    const span = new Span({
      mode,
      window,
      access,
      address,
      size,
      slot,
      host,
      bail: (when) => this.bail(when, instruction),
    });
    this.add(span.code);
    return span;
  }
}
