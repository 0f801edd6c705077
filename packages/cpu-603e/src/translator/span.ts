import { type Code, control, i32, local } from "@dryboot/wasm-emit";
import { Access, MAX_SPAN, PAGE_MASK, PAGE_SLOTS, pageTable, RAM, windowCell } from "../model/layout.ts";

const int = i32.const;
/** A span this long crosses pages too often to bail then. The next page nearly always lies next in memory too. */
const LONG = 8;

/** Where an address has its slot in a table of the page cache. */
export const slotOf = (address: Code): Code => i32.and(i32.shr_u(address, int(9)), int((PAGE_SLOTS - 1) * 8));

export interface SpanOptions {
  readonly mode: number;
  readonly access: Access;
  /** The segment whose window a load tries first. */
  readonly window: number | undefined;
  /** Of the first access. */
  readonly address: Code;
  readonly size: number;
  /** A local to work in, and one to keep. */
  readonly slot: number;
  readonly host: number;
  /** Leaves the first access to the interpreter. */
  readonly bail: (condition: Code) => Code;
}

/**
 * Accesses of one kind that lie at known distances from the first, such as the saving of registers on the stack. One
 * look in the page cache, before the first, serves them all.
 */
export class Span {
  /** The look. It is written anew as the span grows. */
  readonly code: Code[] = [];
  readonly #options: SpanOptions;
  #low = 0;
  #high: number;

  constructor(options: SpanOptions) {
    this.#options = options;
    this.#high = options.size - 1;
    this.#write();
  }

  /** Where in memory an access at a distance from the first lies. */
  at(distance: number): Code {
    return plus(local.get(this.#options.host), distance);
  }

  /** Takes in another access, unless it is too far away. */
  cover(distance: number, size: number): boolean {
    const [low, high] = [Math.min(this.#low, distance), Math.max(this.#high, distance + size - 1)];
    if (high - low >= MAX_SPAN) return false;
    [this.#low, this.#high] = [low, high];
    this.#write();
    return true;
  }

  #write(): void {
    const { mode, access, address, host, window } = this.#options;
    const first = plus(address, this.#low);
    if (window === undefined || access !== Access.LOAD) {
      this.code[0] = local.set(host, i32.add(address, this.#lookUp(first)));
      return;
    }
    const base = window << 28;
    const inside = i32.lt_u(plus(first, -base), i32.load(int(0), windowCell(mode, window)));
    const [direct, paged] = [plus(address, RAM - base), i32.add(address, this.#lookUp(first))];
    this.code[0] = local.set(host, control.if(inside, direct, paged, "i32"));
  }

  /** What to add to an address of the span to find its byte. */
  #lookUp(first: Code): Code {
    const { mode, access, address, slot, bail } = this.#options;
    const table = pageTable(mode, access);
    const [own, last] = [local.get(slot), plus(address, this.#high)];
    const misses = (at: Code, byte: Code) => i32.ne(i32.load(at, table), i32.or(byte, int(PAGE_MASK)));
    const shift = (at: Code) => i32.load(at, table + 4);
    const check =
      this.#high - this.#low < LONG
        ? bail(misses(own, last))
        : control.if(
            misses(own, last),
            [misses(own, first), misses(slotOf(last), last), i32.ne(shift(own), shift(slotOf(last)))].map(bail),
          );
    return [local.set(slot, slotOf(first)), check, shift(own)];
  }
}

const plus = (value: Code, distance: number) => (distance === 0 ? value : i32.add(value, int(distance)));
