import type { CodeSymbol } from "../format/elf.ts";

/** The last function is taken to end this far on, as a map gives no sizes. */
const LAST_SIZE = 0x4000;

/** Searching a whole image is slow, so it is done once for each 64 KiB of unknown code, and only this often. */
const MAX_SEARCHES = 16;

/** How far firmware has moved itself, or a way to tell that from an address in the moved code. */
export type Relocation = number | ((address: number) => number | undefined);

/** Finds the function that holds an address. */
export class SymbolTable {
  /** In order of address. */
  readonly symbols: readonly CodeSymbol[];
  readonly #starts: Uint32Array;
  readonly #searched = new Set<number>();
  #relocation: Relocation;

  /** With a `relocation`, the code is known both where it was linked and that many bytes further on. */
  constructor(symbols: readonly CodeSymbol[], relocation: Relocation = 0) {
    this.symbols = symbols.toSorted((a, b) => a.address - b.address);
    this.#starts = Uint32Array.from(this.symbols, ({ address }) => address);
    this.#relocation = relocation;
  }

  /** The function's index in `symbols`, and how far into it the address lies. */
  find(address: number): { index: number; offset: number } | undefined {
    return this.#search(address) ?? this.#searchMoved(address);
  }

  /** Such as `main+0x1c`, or nothing. */
  describe(address: number): string | undefined {
    const found = this.find(address);
    return found && `${this.symbols[found.index]?.name}${found.offset ? `+0x${found.offset.toString(16)}` : ""}`;
  }

  #searchMoved(address: number): ReturnType<SymbolTable["find"]> {
    if (typeof this.#relocation === "number") return this.#search((address - this.#relocation) >>> 0);
    if (this.#searched.size === MAX_SEARCHES || this.#searched.has(address >>> 16)) return undefined;
    this.#searched.add(address >>> 16);
    const offset = this.#relocation(address) ?? 0;
    const found = this.#search((address - offset) >>> 0);
    if (found) this.#relocation = offset;
    return found;
  }

  #search(address: number): ReturnType<SymbolTable["find"]> {
    const starts = this.#starts;
    let [low, high] = [-1, starts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((starts[middle] ?? 0) <= address) low = middle;
      else high = middle;
    }
    const offset = address - (starts[low] ?? 0);
    return low < 0 || (high === starts.length && offset >= LAST_SIZE) ? undefined : { index: low, offset };
  }
}
