import { alignUp } from "@dryboot/bytes";
import { type BchParameters, bchBytes, bitSwizzle, generatorPolynomial } from "./bch-code.ts";
import { spanTable } from "./bits.ts";
import { type Divider, pitchOf, plainDivider } from "./divider.ts";
import { Field } from "./field.ts";
import { Locator } from "./locator.ts";
import { RootFinder } from "./roots.ts";
import { simdDivider } from "./simd-divider.ts";
import { BEYOND_REPAIR, type StepCode } from "./step-code.ts";

/** Compiling the SIMD kernel costs about as much as dividing this many bytes without it. */
const BYTES_BEFORE_COMPILING = 128 << 10;

/** Odd syndromes are summed eight at a time, in four words that stay in registers. */
const GROUP = 8;

function storePair(syndromes: Uint16Array, word: number, pair: number): void {
  syndromes[4 * word + 1] = pair;
  syndromes[4 * word + 3] = pair >>> 16;
}

/** A shortened binary BCH code. With the bit order `msb`, its parity is that of Linux's BCH library. */
export class Bch implements StepCode {
  readonly pitch: number;
  readonly #parameters: BchParameters;
  readonly #length: number;
  readonly #steps: number;
  readonly #field: Field;
  readonly #generator: Uint16Array;
  readonly #locator: Locator;
  readonly #roots: RootFinder;
  /** For each parity byte and each of its values, what it adds to the odd syndromes: two in a word. */
  readonly #syndromeTable: Int32Array;
  #divide: Divider;
  #untilCompiled = BYTES_BEFORE_COMPILING;

  /** For up to `steps` messages at a time, each of `length` bytes. */
  constructor(parameters: BchParameters, length: number, steps: number) {
    this.#parameters = parameters;
    this.#length = length;
    this.#steps = steps;
    this.#field = new Field(parameters.polynomial);
    this.#generator = generatorPolynomial(this.#field, parameters.strength);
    this.#locator = new Locator(alignUp(parameters.strength, GROUP));
    this.#roots = new RootFinder(this.#field, parameters.strength);
    this.#syndromeTable = this.#tabulateSyndromes();
    this.#divide = plainDivider(this.#generator, parameters.bitOrder, length);
    this.pitch = pitchOf(this.#generator);
  }

  #tabulateSyndromes(): Int32Array {
    const { strength, bitOrder } = this.#parameters;
    const parityBits = this.#generator.length - 1;
    const width = alignUp(strength, GROUP) / 2;
    const table = new Int32Array(bchBytes(this.#parameters) * 256 * width);
    for (let place = 0; place < parityBits; place++) {
      const row = width * (256 * (place >> 3) + (1 << ((place & 7) ^ bitSwizzle(bitOrder))));
      const at = (j: number) => this.#field.power(j * (parityBits - 1 - place));
      for (let word = 0; word < width; word++) table[row + word] = at(4 * word + 1) | (at(4 * word + 3) << 16);
    }
    for (let start = 0; start < table.length; start += 256 * width) spanTable(table, start, width);
    return table;
  }

  parities(messages: Uint8Array): Uint8Array {
    if (this.#untilCompiled > 0) {
      this.#untilCompiled -= messages.length;
      if (this.#untilCompiled <= 0)
        this.#divide =
          simdDivider(this.#generator, this.#parameters.bitOrder, this.#length, this.#steps) ?? this.#divide;
    }
    return this.#divide(messages);
  }

  #sumSyndromes(difference: Uint8Array): void {
    const { syndromes } = this.#locator;
    const table = this.#syndromeTable;
    const width = syndromes.length >> 2;
    for (let word = 0; word < width; word += GROUP / 2) {
      let a = 0;
      let b = 0;
      let c = 0;
      let d = 0;
      for (let i = 0; i < difference.length; i++) {
        const row = (Math.imul((i << 8) | (difference[i] ?? 0), width) + word) | 0;
        a ^= table[row] ?? 0;
        b ^= table[row | 1] ?? 0;
        c ^= table[row | 2] ?? 0;
        d ^= table[row | 3] ?? 0;
      }
      storePair(syndromes, word, a);
      storePair(syndromes, word + 1, b);
      storePair(syndromes, word + 2, c);
      storePair(syndromes, word + 3, d);
    }
  }

  locate(difference: Uint8Array, flips: Int32Array): number {
    const { strength, bitOrder } = this.#parameters;
    const { polynomial } = this.#locator;
    this.#sumSyndromes(difference);
    const count = this.#locator.solve(this.#field, strength);
    if (count === 0) return 0;
    if (count > strength || !this.#roots.find(polynomial, count, flips)) return BEYOND_REPAIR;
    const highestPower = 8 * this.#length + this.#generator.length - 2;
    const swizzle = bitSwizzle(bitOrder);
    for (let i = 0; i < count; i++) {
      const place = highestPower - (this.#field.log[flips[i] ?? 0] ?? 0);
      if (place < 0) return BEYOND_REPAIR;
      flips[i] = place ^ swizzle;
    }
    return count;
  }
}
