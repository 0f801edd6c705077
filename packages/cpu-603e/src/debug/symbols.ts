import type { CodeSymbol } from "../format/elf.ts";

/** The last function is taken to end this far on, as a map gives no sizes. */
const LAST_SIZE = 0x4000;

/** Finds the function that holds an address. */
export class SymbolTable {
  /** In order of address. */
  readonly symbols: readonly CodeSymbol[];
  readonly #starts: Uint32Array;
  readonly #relocation: number;

  /** With a `relocation`, the code is known both where it was linked and that many bytes further on. */
  constructor(symbols: readonly CodeSymbol[], relocation = 0) {
    this.symbols = symbols.toSorted((a, b) => a.address - b.address);
    this.#starts = Uint32Array.from(this.symbols, ({ address }) => address);
    this.#relocation = relocation;
  }

  /** The function's index in `symbols`, and how far into it the address lies. */
  find(address: number): { index: number; offset: number } | undefined {
    return this.#search(address) ?? this.#search((address - this.#relocation) >>> 0);
  }

  /** Such as `main+0x1c`, or nothing. */
  describe(address: number): string | undefined {
    const found = this.find(address);
    return found && `${this.symbols[found.index]?.name}${found.offset ? `+0x${found.offset.toString(16)}` : ""}`;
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
