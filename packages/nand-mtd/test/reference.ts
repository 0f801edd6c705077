// The codes as textbooks give them: a bit at a time, with no tables. Tests hold the tuned code to this.
import type { BchParameters } from "../src/format/ecc/bch-code.ts";

const bitOf = (bytes: Uint8Array, index: number) => ((bytes[index >> 3] ?? 0) >> (index & 7)) & 1;

/** For each bit of a bit's address, the parities of the data where that bit is 0 and where it is 1. */
export function hammingParities(data: Uint8Array): (readonly [even: number, odd: number])[] {
  return Array.from({ length: Math.log2(8 * data.length) }, (_, addressBit) => {
    let [even, odd] = [0, 0];
    for (let address = 0; address < 8 * data.length; address++) {
      if ((address >> addressBit) & 1) odd ^= bitOf(data, address);
      else even ^= bitOf(data, address);
    }
    return [even, odd];
  });
}

export class ReferenceBch {
  readonly #parameters: BchParameters;
  readonly #degree: number;
  readonly #swizzle: number;
  /** Lowest power first, like every polynomial here. */
  readonly #generator: number[] = [1];

  constructor(parameters: BchParameters) {
    this.#parameters = parameters;
    this.#degree = Math.floor(Math.log2(parameters.polynomial));
    this.#swizzle = parameters.bitOrder === "msb" ? 7 : 0;
    const roots = new Set<number>();
    for (let j = 1; j <= 2 * parameters.strength; j++)
      for (let root = this.#power(2, j); !roots.has(root); root = this.#multiply(root, root)) roots.add(root);
    for (const root of roots) {
      const old = this.#generator;
      this.#generator = [...old, 0].map((term, i) => this.#multiply(term, root) ^ (old[i - 1] ?? 0));
    }
  }

  #multiply(a: number, b: number): number {
    let product = 0;
    for (let bit = this.#degree - 1; bit >= 0; bit--) {
      product <<= 1;
      if (product >> this.#degree) product ^= this.#parameters.polynomial;
      if ((b >> bit) & 1) product ^= a;
    }
    return product;
  }

  #power(base: number, exponent: number): number {
    if (exponent === 0) return 1;
    return this.#multiply(this.#power(this.#multiply(base, base), exponent >> 1), exponent & 1 ? base : 1);
  }

  parity(message: Uint8Array): Uint8Array {
    const bits = this.#generator.length - 1;
    const generator = this.#generator.reduce((sum, term, i) => sum | (BigInt(term) << BigInt(i)), 0n);
    let remainder = 0n;
    for (let i = 0; i < 8 * message.length + bits; i++) {
      remainder = (remainder << 1n) | BigInt(bitOf(message, i ^ this.#swizzle));
      if (remainder >> BigInt(bits)) remainder ^= generator;
    }
    const parity = new Uint8Array(Math.ceil((this.#degree * this.#parameters.strength) / 8));
    for (let i = 0; i < bits; i++)
      parity[i >> 3] =
        (parity[i >> 3] ?? 0) | (Number((remainder >> BigInt(bits - 1 - i)) & 1n) << ((i ^ this.#swizzle) & 7));
    return parity;
  }

  /** The flips in a message followed by its parity, as `byte * 8 + bit` in rising order; nothing if there are too many. */
  locate(codeword: Uint8Array, messageLength: number): number[] | undefined {
    const length = 8 * messageLength + this.#generator.length - 1;
    const terms = Array.from({ length }, (_, power) => bitOf(codeword, (length - 1 - power) ^ this.#swizzle));
    const syndromes = Array.from({ length: 2 * this.#parameters.strength }, (_, j) =>
      this.#evaluate(terms, this.#power(2, j + 1)),
    );
    const locator = this.#berlekampMassey(syndromes).reverse();
    const flips: number[] = [];
    for (let power = 0, x = 1; power < length; power++, x = this.#multiply(x, 2))
      if (this.#evaluate(locator, x) === 0) flips.push((length - 1 - power) ^ this.#swizzle);
    const complete = flips.length === locator.length - 1 && flips.length <= this.#parameters.strength;
    return complete ? flips.sort((a, b) => a - b) : undefined;
  }

  #evaluate(polynomial: readonly number[], x: number): number {
    return polynomial.reduceRight((sum, term) => this.#multiply(sum, x) ^ term, 0);
  }

  #berlekampMassey(syndromes: readonly number[]): number[] {
    let [locator, correction] = [[1], [1]];
    for (const n of syndromes.keys()) {
      correction = [0, ...correction];
      const miss = locator.reduce((sum, term, i) => sum ^ this.#multiply(term, syndromes[n - i] ?? 0), 0);
      if (miss === 0) continue;
      const old = locator;
      const length = Math.max(old.length, n + 3 - old.length);
      locator = Array.from({ length }, (_, i) => (old[i] ?? 0) ^ this.#multiply(miss, correction[i] ?? 0));
      const inverse = this.#power(miss, 2 ** this.#degree - 2);
      if (length > old.length) correction = old.map((term) => this.#multiply(term, inverse));
    }
    return locator;
  }
}
