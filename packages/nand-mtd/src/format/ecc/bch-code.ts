import { degreeOf, type Field } from "./field.ts";

/** Which bit of each byte, in data and parity alike, is the higher power of x. */
export type BitOrder = "msb" | "lsb";

export interface BchParameters {
  /** Flips corrected in each step. */
  readonly strength: number;
  /** The field's primitive polynomial, with its top bit. */
  readonly polynomial: number;
  readonly bitOrder: BitOrder;
}

export const bchBytes = ({ strength, polynomial }: BchParameters): number =>
  Math.ceil((strength * degreeOf(polynomial)) / 8);

/** XOR this with a bit's place in the codeword, highest power first, to get `byte * 8 + bit`. */
export const bitSwizzle = (order: BitOrder): number => (order === "msb" ? 7 : 0);

/** The binary polynomial of least degree with the roots α, α² ... α^2t. Coefficients come highest first. */
export function generatorPolynomial(field: Field, strength: number): Uint16Array {
  const exponents = new Set<number>();
  for (let odd = 1; odd < 2 * strength; odd += 2) {
    for (let exponent = odd; !exponents.has(exponent); exponent = (2 * exponent) % field.order) exponents.add(exponent);
  }
  const product = new Uint16Array(exponents.size + 1).fill(1, 0, 1);
  let degree = 0;
  for (const exponent of exponents) {
    const root = field.power(exponent);
    for (let i = ++degree; i > 0; i--) product[i] = (product[i] ?? 0) ^ field.multiply(product[i - 1] ?? 0, root);
  }
  return product;
}
