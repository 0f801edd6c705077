import { type BitOrder, bitSwizzle } from "../../format/ecc/bch-code.ts";
import { spanTable } from "../../format/ecc/bits.ts";
import type { Field } from "../../format/ecc/field.ts";

/**
 * Evaluates bytes, read as a polynomial, at α, α³, α⁵ and so on. The values do not depend on a code's strength,
 * and can be carried on over more bytes, so one pass over a step's data serves every guess about its ECC.
 */
export class Evaluator {
  readonly #field: Field;
  readonly #count: number;
  /** The values of each single byte. */
  readonly #table: Int32Array;
  /** The logarithm of what one more byte multiplies each value by. */
  readonly #shifts: Int32Array;

  constructor(field: Field, order: BitOrder, count: number) {
    this.#field = field;
    this.#count = count;
    this.#table = new Int32Array(256 * count);
    this.#shifts = new Int32Array(count).map((_, i) => (8 * (2 * i + 1)) % field.order);
    for (let place = 0; place < 8; place++) {
      const row = count << (place ^ bitSwizzle(order));
      for (let i = 0; i < count; i++) this.#table[row + i] = field.power((2 * i + 1) * (7 - place));
    }
    spanTable(this.#table, 0, count);
  }

  /** Carries the first `count` values on over one byte. */
  append(values: Uint16Array, count: number, byte: number): void {
    const { exp, log } = this.#field;
    const table = this.#table;
    const shifts = this.#shifts;
    const row = byte * this.#count;
    for (let i = 0; i < count; i++)
      values[i] = (exp[(log[values[i] ?? 0] ?? 0) + (shifts[i] ?? 0)] ?? 0) ^ (table[row + i] ?? 0);
  }

  evaluate(bytes: Uint8Array, length: number): Uint16Array {
    const values = new Uint16Array(this.#count);
    for (let i = 0; i < length; i++) this.append(values, this.#count, bytes[i] ?? 0);
    return values;
  }
}
