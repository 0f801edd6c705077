import type { Field } from "./field.ts";

export const MAX_SMALL_DEGREE = 4;

/**
 * Solves equations up to the fourth degree in closed form. A change of variable brings each to y² + y = c or
 * y³ + y = c, whose solutions are in tables. Every method fails unless the roots are all there and all different.
 */
export class SmallRoots {
  readonly #field: Field;
  /** A solution of y² + y = c, or 0 for none. */
  readonly #quadratic: Uint16Array;
  /** A solution of y³ + y = c, or 0 for none. */
  readonly #cubic: Uint16Array;

  constructor(field: Field) {
    this.#field = field;
    this.#quadratic = new Uint16Array(field.order + 1);
    this.#cubic = new Uint16Array(field.order + 1);
    for (let y = 1; y <= field.order; y++) {
      const square = field.square(y);
      this.#quadratic[square ^ y] = y;
      this.#cubic[field.multiply(square, y) ^ y] = y;
    }
  }

  /** Puts the roots of a monic polynomial, highest power first, into `roots` from `at`. */
  solve(polynomial: Uint16Array, degree: number, roots: Int32Array, at: number): boolean {
    const a = polynomial[1] ?? 0;
    const b = polynomial[2] ?? 0;
    if (degree === 4) return this.#solveQuartic(a, b, polynomial[3] ?? 0, polynomial[4] ?? 0, roots, at);
    if (degree === 3) return this.#solveCubic(a, b, polynomial[3] ?? 0, roots, at);
    if (degree === 2) return this.#solveQuadratic(a, b, roots, at);
    roots[at] = a;
    return true;
  }

  /** x² + ax + b */
  #solveQuadratic(a: number, b: number, roots: Int32Array, at: number): boolean {
    if (a === 0) return false;
    const field = this.#field;
    const root = field.multiply(a, this.#quadratic[field.divide(b, field.square(a))] ?? 0);
    roots[at] = root;
    roots[at + 1] = root ^ a;
    return root !== 0;
  }

  /** One root of x³ + px + q other than 0, or 0 if there is none. */
  #depressedCubicRoot(p: number, q: number): number {
    const field = this.#field;
    if (p !== 0) {
      const scale = field.squareRoot(p);
      return field.multiply(scale, this.#cubic[field.divide(q, field.multiply(p, scale))] ?? 0);
    }
    // Three different cube roots exist only in fields whose order is a multiple of three.
    const log = field.log[q] ?? 0;
    return q !== 0 && log % 3 === 0 ? field.power(log / 3) : 0;
  }

  /** x³ + ax² + bx + c */
  #solveCubic(a: number, b: number, c: number, roots: Int32Array, at: number): boolean {
    const field = this.#field;
    const q = field.multiply(a, b) ^ c;
    const shifted = this.#depressedCubicRoot(field.square(a) ^ b, q);
    if (q === 0 || shifted === 0) return false;
    const root = shifted ^ a;
    roots[at] = root;
    return this.#solveQuadratic(shifted, b ^ field.multiply(root, shifted), roots, at + 1);
  }

  /** x⁴ + px² + qx + r, which is (x² + sx + u)(x² + sx + v) where s³ + ps + q = 0, u + v = q/s and uv = r. */
  #solveAffine(p: number, q: number, r: number, roots: Int32Array, at: number): boolean {
    const s = this.#depressedCubicRoot(p, q);
    if (s === 0 || !this.#solveQuadratic(this.#field.divide(q, s), r, roots, at)) return false;
    const v = roots[at + 1] ?? 0;
    return this.#solveQuadratic(s, roots[at] ?? 0, roots, at) && this.#solveQuadratic(s, v, roots, at + 2);
  }

  /** x⁴ + ax³ + bx² + cx + d. Putting x = e + 1/y with e² = c/a leaves no y³. */
  #solveQuartic(a: number, b: number, c: number, d: number, roots: Int32Array, at: number): boolean {
    if (a === 0) return this.#solveAffine(b, c, d, roots, at);
    const field = this.#field;
    const eSquared = field.divide(c, a);
    const e = field.squareRoot(eSquared);
    const atE = field.multiply(eSquared, eSquared ^ b) ^ d;
    if (atE === 0) return false;
    const p = field.divide(field.multiply(a, e) ^ b, atE);
    if (!this.#solveAffine(p, field.divide(a, atE), field.divide(1, atE), roots, at)) return false;
    for (let i = at; i < at + 4; i++) roots[i] = e ^ field.divide(1, roots[i] ?? 0);
    return true;
  }
}
