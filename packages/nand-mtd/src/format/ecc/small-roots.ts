import type { Field } from "./field.ts";

export const MAX_SMALL_DEGREE = 4;

/** In place of a logarithm: that of zero, or of a solution that does not exist. */
const NONE = -1;

/** The logarithm of a quotient. */
const over = (a: number, b: number, order: number) => (a - b + (((a - b) >> 31) & order)) | 0;

/**
 * Solves equations up to the fourth degree in closed form. A change of variable brings each to y² + y = c or
 * y³ + y = c, whose solutions are in tables. Every method fails unless the roots are all there, all different and
 * not zero. Each look-up waits for the one before, so values stay logarithms (`logA`) for as long as they can.
 */
export class SmallRoots {
  readonly #field: Field;
  /** From the logarithm of c to that of a solution of y² + y = c. */
  readonly #quadratic: Int16Array;
  /** The same for y³ + y = c. */
  readonly #cubic: Int16Array;

  constructor(field: Field) {
    const { log, order } = field;
    this.#field = field;
    this.#quadratic = new Int16Array(order).fill(NONE);
    this.#cubic = new Int16Array(order).fill(NONE);
    for (let y = 2; y <= order; y++) {
      const square = field.square(y);
      this.#quadratic[log[square ^ y] ?? 0] = log[y] ?? 0;
      this.#cubic[log[field.multiply(square, y) ^ y] ?? 0] = log[y] ?? 0;
    }
  }

  /** Puts the roots of a monic polynomial, highest power first, into `roots` from `at`. */
  solve(polynomial: Uint16Array, degree: number, roots: Int32Array, at: number): boolean {
    const { log } = this.#field;
    const a = polynomial[1] ?? 0;
    const b = polynomial[2] ?? 0;
    if (polynomial[degree] === 0) return false;
    if (degree === 4) return this.#solveQuartic(a, b, polynomial[3] ?? 0, polynomial[4] ?? 0, roots, at);
    if (degree === 3) return this.#solveCubic(a, b, polynomial[3] ?? 0, roots, at);
    if (degree === 2) return a !== 0 && this.#solveQuadratic(log[a] ?? 0, log[b] ?? 0, roots, at);
    roots[at] = a;
    return true;
  }

  /** The logarithm of a root of x² + ax + b, divided by a. */
  #scaledQuadraticRoot(logA: number, logB: number): number {
    const { order } = this.#field;
    return this.#quadratic[over(over(logB, logA, order), logA, order)] ?? NONE;
  }

  /** x² + ax + b */
  #solveQuadratic(logA: number, logB: number, roots: Int32Array, at: number): boolean {
    const { exp } = this.#field;
    const logY = this.#scaledQuadraticRoot(logA, logB);
    if (logY === NONE) return false;
    const root = exp[logA + logY] ?? 0;
    roots[at] = root;
    roots[at + 1] = root ^ (exp[logA] ?? 0);
    return true;
  }

  /** The logarithm of one root of x³ + px + q. */
  #depressedCubicRoot(logP: number, logQ: number): number {
    const { order } = this.#field;
    // Three different cube roots exist only in fields whose order is a multiple of three.
    if (logP === NONE) return logQ % 3 === 0 ? (logQ / 3) | 0 : NONE;
    const logScale = (logP + (-(logP & 1) & order)) >> 1;
    const logY = this.#cubic[over(over(logQ, logP, order), logScale, order)] ?? NONE;
    return logY === NONE ? NONE : over(logScale + logY, order, order);
  }

  #logOf(value: number): number {
    return value === 0 ? NONE : (this.#field.log[value] ?? 0);
  }

  /** x³ + ax² + bx + c */
  #solveCubic(a: number, b: number, c: number, roots: Int32Array, at: number): boolean {
    const field = this.#field;
    const q = field.multiply(a, b) ^ c;
    const logShifted = q === 0 ? NONE : this.#depressedCubicRoot(this.#logOf(field.square(a) ^ b), this.#logOf(q));
    if (logShifted === NONE) return false;
    const root = (field.exp[logShifted] ?? 0) ^ a;
    roots[at] = root;
    return this.#solveQuadratic(logShifted, over(this.#logOf(c), this.#logOf(root), field.order), roots, at + 1);
  }

  /** x⁴ + px² + qx + r, which is (x² + sx + u)(x² + sx + v) where s³ + ps + q = 0, u + v = q/s and uv = r. */
  #solveAffine(logP: number, logQ: number, logR: number, roots: Int32Array, at: number): boolean {
    const { order } = this.#field;
    const logS = this.#depressedCubicRoot(logP, logQ);
    if (logS === NONE) return false;
    const logSum = over(logQ, logS, order);
    const logY = this.#scaledQuadraticRoot(logSum, logR);
    if (logY === NONE) return false;
    const logU = over(logSum + logY, order, order);
    return (
      this.#solveQuadratic(logS, logU, roots, at) && this.#solveQuadratic(logS, over(logR, logU, order), roots, at + 2)
    );
  }

  /** x⁴ + ax³ + bx² + cx + d. Putting x = e + 1/y with e² = c/a leaves no y³. */
  #solveQuartic(a: number, b: number, c: number, d: number, roots: Int32Array, at: number): boolean {
    if (a === 0) return c !== 0 && this.#solveAffine(this.#logOf(b), this.#logOf(c), this.#logOf(d), roots, at);
    const { exp, log, order } = this.#field;
    const logA = log[a] ?? 0;
    // The tables' own logarithm of zero gives products of zero.
    const logESquared = c === 0 ? 2 * order : over(log[c] ?? 0, logA, order);
    const logE = c === 0 ? 2 * order : (logESquared + (-(logESquared & 1) & order)) >> 1;
    const atE = (exp[logESquared + (log[(exp[logESquared] ?? 0) ^ b] ?? 0)] ?? 0) ^ d;
    if (atE === 0) return false;
    const logAtE = log[atE] ?? 0;
    const middle = (exp[logA + logE] ?? 0) ^ b;
    const logP = middle === 0 ? NONE : over(log[middle] ?? 0, logAtE, order);
    if (!this.#solveAffine(logP, over(logA, logAtE, order), over(0, logAtE, order), roots, at)) return false;
    const e = exp[logE] ?? 0;
    for (let i = at; i < at + 4; i++) roots[i] = e ^ (exp[order - (log[roots[i] ?? 0] ?? 0)] ?? 0);
    return true;
  }
}
