/** The primitive polynomials that Linux uses, by degree. */
const USUAL_POLYNOMIALS = [0x25, 0x43, 0x83, 0x11d, 0x211, 0x409, 0x805, 0x1053, 0x201b, 0x402b, 0x8003];
export const MIN_DEGREE = 5;
export const MAX_DEGREE = 15;

export const degreeOf = (polynomial: number): number => 31 - Math.clz32(polynomial);

/** The usual polynomial of the smallest field that can number every bit of a step. */
export const usualPolynomial = (stepSize: number): number =>
  USUAL_POLYNOMIALS[degreeOf(8 * stepSize) + 1 - MIN_DEGREE] ?? 0;

function powerOfX(exponent: number, polynomial: number): number {
  const highest = degreeOf(polynomial) - 1;
  const timesX = (element: number) => (element << 1) ^ (-(element >> highest) & polynomial);
  let power = 1;
  for (let bit = degreeOf(exponent); bit >= 0; bit--) {
    let square = 0;
    for (let i = highest; i >= 0; i--) square = timesX(square) ^ (-((power >> i) & 1) & power);
    power = (exponent >> bit) & 1 ? timesX(square) : square;
  }
  return power;
}

/** Whether the powers of x run through every non-zero element: they return to 1 after that many, and no divisor of it. */
export function isPrimitive(polynomial: number): boolean {
  const order = (1 << degreeOf(polynomial)) - 1;
  const isPeriod = (length: number) => powerOfX(length, polynomial) === 1;
  if (!isPeriod(order)) return false;
  for (let divisor = 3; divisor * divisor <= order; divisor += 2)
    if (order % divisor === 0 && (isPeriod(divisor) || isPeriod(order / divisor))) return false;
  return true;
}

/** GF(2^m), by tables of logarithms to the base α = x. */
export class Field {
  readonly degree: number;
  /** The number of non-zero elements. */
  readonly order: number;
  /** Holds two periods and then zeros, and `log[0]` points at the zeros: a product needs no test and no modulo. */
  readonly exp: Uint16Array;
  readonly log: Uint16Array;

  constructor(polynomial: number) {
    this.degree = degreeOf(polynomial);
    const order = 2 ** this.degree - 1;
    const exp = new Uint16Array(4 * order + 1);
    const log = new Uint16Array(order + 1);
    for (let power = 0, element = 1; power < order; power++) {
      exp[power] = element;
      log[element] = power;
      element = (element << 1) ^ (-(element >> (this.degree - 1)) & polynomial);
    }
    exp.copyWithin(order, 0, order);
    log[0] = 2 * order;
    this.order = order;
    this.exp = exp;
    this.log = log;
  }

  /** α to any power that is not negative. */
  power(exponent: number): number {
    return this.exp[exponent % this.order] ?? 0;
  }

  multiply(a: number, b: number): number {
    return this.exp[(this.log[a] ?? 0) + (this.log[b] ?? 0)] ?? 0;
  }

  divide(a: number, b: number): number {
    return this.exp[(this.log[a] ?? 0) + this.order - (this.log[b] ?? 0)] ?? 0;
  }

  square(a: number): number {
    return this.exp[2 * (this.log[a] ?? 0)] ?? 0;
  }
}
