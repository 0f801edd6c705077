import type { Field } from "./field.ts";
import { MAX_SMALL_DEGREE, SmallRoots } from "./small-roots.ts";

/**
 * Finds all the roots of a monic polynomial, or fails if it has fewer different roots than its degree.
 * The trace Tr(βx) is 0 at about half of the field, so a gcd with it splits the roots in two; that is repeated with
 * other β until the factors are small. Polynomials come highest power first.
 */
export class RootFinder {
  readonly #field: Field;
  readonly #small: SmallRoots;
  /** Row i holds the logarithms of x^(2^i) modulo the whole polynomial. */
  readonly #squarings: Uint16Array[];
  /** Row i holds the logarithms of x^2i modulo the whole polynomial. */
  readonly #evenPowers: Uint16Array[];
  /** Two factors for each depth of splitting. */
  readonly #factors: (readonly [Uint16Array, Uint16Array])[];
  readonly #left: Uint16Array;
  readonly #right: Uint16Array;
  readonly #logs: Uint16Array;
  #degree = 0;

  constructor(field: Field, maxDegree: number) {
    const row = () => new Uint16Array(maxDegree + 2);
    this.#field = field;
    this.#small = new SmallRoots(field);
    this.#squarings = Array.from({ length: field.degree }, row);
    this.#evenPowers = Array.from({ length: maxDegree }, row);
    this.#factors = Array.from({ length: field.degree }, () => [row(), row()]);
    this.#left = row();
    this.#right = row();
    this.#logs = row();
  }

  find(polynomial: Uint16Array, degree: number, roots: Int32Array): boolean {
    this.#degree = degree;
    if (degree > MAX_SMALL_DEGREE && !this.#squareRepeatedly(polynomial, degree)) return false;
    return this.#split(polynomial, degree, 0, roots, 0);
  }

  /** Fills `#squarings`. The roots are all there and different exactly if the last squaring comes back to x. */
  #squareRepeatedly(modulus: Uint16Array, degree: number): boolean {
    const { exp, log, order } = this.#field;
    const work = this.#left;
    const firstReduced = (degree + 1) >> 1;
    const modulusLogs = this.#toLogs(modulus, degree + 1, this.#logs);
    for (let i = 0; i < degree; i++) work[i] = modulus[i + 1] ?? 0;
    work[degree] = 0;
    for (let power = degree; power <= 2 * degree - 2; power++) {
      if ((power & 1) === 0) this.#toLogs(work, degree, this.#evenPowers[power >> 1] ?? work);
      const carry = log[work[0] ?? 0] ?? 0;
      for (let i = 0; i < degree; i++) work[i] = (work[i + 1] ?? 0) ^ (exp[carry + (modulusLogs[i + 1] ?? 0)] ?? 0);
    }

    for (let i = 0; i < degree; i++) work[i] = i === degree - 2 ? 1 : 0;
    for (const row of this.#squarings) {
      this.#toLogs(work, degree, row);
      for (let i = 0; i < degree; i++) work[i] = 0;
      for (let power = 0; power < degree; power++) {
        const doubled = 2 * (row[degree - 1 - power] ?? 0);
        if (power < firstReduced) work[degree - 1 - 2 * power] = exp[doubled] ?? 0;
        else if (doubled < 2 * order) this.#addMultiple(work, 0, this.#evenPowers[power] ?? work, degree, doubled);
      }
    }
    for (let i = 0; i < degree; i++) if (work[i] !== (i === degree - 2 ? 1 : 0)) return false;
    return true;
  }

  #split(polynomial: Uint16Array, degree: number, depth: number, roots: Int32Array, at: number): boolean {
    if (degree <= MAX_SMALL_DEGREE) return this.#small.solve(polynomial, degree, roots, at);
    const factors = this.#factors[depth];
    if (!factors) return false;
    const common = this.#gcdWithTrace(polynomial, degree, depth, factors[0]);
    if (common === 0 || common === degree) return this.#split(polynomial, degree, depth + 1, roots, at);
    for (let i = 0; i <= degree; i++) factors[1][i] = polynomial[i] ?? 0;
    this.#divide(factors[1], 0, degree + 1, factors[0], 0, common + 1);
    return (
      this.#split(factors[0], common, depth + 1, roots, at) &&
      this.#split(factors[1], degree - common, depth + 1, roots, at + common)
    );
  }

  /** Puts the monic gcd of a polynomial and Tr(α^beta x) into `result`, and returns its degree. */
  #gcdWithTrace(polynomial: Uint16Array, degree: number, beta: number, result: Uint16Array): number {
    const field = this.#field;
    let a = this.#left;
    let b = this.#right;
    for (let i = 0; i < this.#degree; i++) a[i] = 0;
    let scale = beta;
    for (const row of this.#squarings) {
      this.#addMultiple(a, 0, row, this.#degree, scale);
      scale = 2 * scale >= field.order ? 2 * scale - field.order : 2 * scale;
    }
    for (let i = 0; i <= degree; i++) b[i] = polynomial[i] ?? 0;

    let aStart = 0;
    let aEnd = this.#degree;
    let bStart = 0;
    let bEnd = degree + 1;
    for (;;) {
      aStart = this.#divide(a, aStart, aEnd, b, bStart, bEnd);
      while (aStart < aEnd && a[aStart] === 0) aStart++;
      if (aStart === aEnd) break;
      [a, b, aStart, bStart, aEnd, bEnd] = [b, a, bStart, aStart, bEnd, aEnd];
    }
    for (let i = bStart; i < bEnd; i++) result[i - bStart] = field.divide(b[i] ?? 0, b[bStart] ?? 0);
    return bEnd - bStart - 1;
  }

  /** Long division in place. Returns where the remainder starts; with a monic divisor the quotient is left before it. */
  #divide(a: Uint16Array, aStart: number, aEnd: number, b: Uint16Array, bStart: number, bEnd: number): number {
    const { log, order } = this.#field;
    const terms = bEnd - bStart - 1;
    const inverseLead = order - (log[b[bStart] ?? 0] ?? 0);
    for (let i = 0; i < terms; i++) this.#logs[i] = log[b[bStart + 1 + i] ?? 0] ?? 0;
    let at = aStart;
    for (; at + terms < aEnd; at++)
      if (a[at] !== 0) this.#addMultiple(a, at + 1, this.#logs, terms, (log[a[at] ?? 0] ?? 0) + inverseLead);
    return at;
  }

  /** Adds α^scale times a row of logarithms. The scale may be up to twice the order. */
  #addMultiple(target: Uint16Array, start: number, logs: Uint16Array, count: number, scale: number): void {
    const { exp, order } = this.#field;
    const over = scale - order;
    const reduced = over + ((over >> 31) & order);
    for (let i = 0; i < count; i++) target[start + i] = (target[start + i] ?? 0) ^ (exp[reduced + (logs[i] ?? 0)] ?? 0);
  }

  #toLogs(values: Uint16Array, count: number, logs: Uint16Array): Uint16Array {
    const { log } = this.#field;
    for (let i = 0; i < count; i++) logs[i] = log[values[i] ?? 0] ?? 0;
    return logs;
  }
}
