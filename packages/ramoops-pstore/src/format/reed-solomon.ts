// The Reed-Solomon code of ramoops: bytes in GF(256) modulo 0x11d, with the generator's roots at 1, a, a^2, ...

const ORDER = 255;
const EXP = new Uint8Array(2 * ORDER);
const LOG = new Uint8Array(256);
for (let power = 0, value = 1; power < ORDER; power++) {
  EXP[power] = EXP[power + ORDER] = value;
  LOG[value] = power;
  value = (value << 1) ^ (value & 0x80 ? 0x11d : 0);
}

/** `value` times a^`power`, for a power from 0 to 255. */
const scale = (value: number, power: number) => (value === 0 ? 0 : (EXP[(LOG[value] ?? 0) + power] ?? 0));
const multiply = (a = 0, b = 0) => (b === 0 ? 0 : scale(a, LOG[b] ?? 0));
const divide = (a: number, b: number) => scale(a, ORDER - (LOG[b] ?? 0));

/** The value at a^`power` of a polynomial whose coefficients rise from the constant. */
function evaluate(polynomial: Uint8Array, power: number): number {
  let sum = 0;
  for (let i = polynomial.length - 1; i >= 0; i--) sum = scale(sum, power) ^ (polynomial[i] ?? 0);
  return sum;
}

/** One coefficient of the product of two polynomials. */
function productTerm(a: Uint8Array, b: Uint8Array, degree: number): number {
  let sum = 0;
  for (let i = 0; i <= degree && i < a.length; i++) sum ^= multiply(a[i], b[degree - i]);
  return sum;
}

const generators = new Map<number, Uint8Array>();

/** The product of (x - root) over all roots, highest power first. */
function generatorOf(size: number): Uint8Array {
  let generator = generators.get(size);
  if (generator) return generator;
  generator = new Uint8Array(size + 1);
  generator[0] = 1;
  for (let root = 0; root < size; root++) {
    for (let i = root + 1; i > 0; i--) generator[i] = (generator[i] ?? 0) ^ scale(generator[i - 1] ?? 0, root);
  }
  generators.set(size, generator);
  return generator;
}

/** Fills `parity` with the check bytes of `data`. Together they may be up to 255 bytes. */
export function encode(data: Uint8Array, parity: Uint8Array): void {
  const generator = generatorOf(parity.length);
  parity.fill(0);
  for (const byte of data) {
    const feedback = byte ^ (parity[0] ?? 0);
    for (let i = 1; i < parity.length; i++) parity[i - 1] = (parity[i] ?? 0) ^ multiply(generator[i], feedback);
    parity[parity.length - 1] = multiply(generator[parity.length], feedback);
  }
}

/** Berlekamp and Massey: the shortest polynomial that generates the syndromes. Its roots give the errors' places. */
function errorLocator(syndromes: Uint8Array): Uint8Array {
  const locator = new Uint8Array(syndromes.length + 1);
  locator[0] = 1;
  let previous = { locator: Uint8Array.of(1), discrepancy: 1, step: -1 };
  let errors = 0;
  for (let step = 0; step < syndromes.length; step++) {
    const current = locator.slice(0, errors + 1);
    const discrepancy = productTerm(current, syndromes, step);
    if (discrepancy === 0) continue;
    const [factor, shift] = [divide(discrepancy, previous.discrepancy), step - previous.step];
    for (let i = 0; i < previous.locator.length; i++) {
      locator[i + shift] = (locator[i + shift] ?? 0) ^ multiply(previous.locator[i], factor);
    }
    if (2 * errors > step) continue;
    errors = step + 1 - errors;
    previous = { locator: current, discrepancy, step };
  }
  return locator.subarray(0, errors + 1);
}

/**
 * Repairs up to half as many bytes as `parity` has. Returns how many were wrong, those of the parity included, or
 * nothing if there are too many; then `data` is left as it was.
 */
export function correct(data: Uint8Array, parity: Uint8Array): number | undefined {
  const remainder = new Uint8Array(parity.length);
  encode(data, remainder);
  if (remainder.every((byte, i) => byte === parity[i])) return 0;
  const difference = remainder.map((byte, i) => byte ^ (parity[i] ?? 0)).reverse();
  const syndromes = difference.map((_, root) => evaluate(difference, root));
  const locator = errorLocator(syndromes);
  const errors = locator.length - 1;
  if (2 * errors > parity.length) return undefined;

  // A place counts from the last byte of the parity.
  const length = data.length + parity.length;
  const places = [...Array(length).keys()].filter((place) => evaluate(locator, ORDER - place) === 0);
  if (places.length !== errors) return undefined;

  // Forney's formula gives the value of each error.
  const evaluator = syndromes.slice(0, errors).map((_, degree) => productTerm(locator, syndromes, degree));
  const derivative = locator.slice(1).map((coefficient, i) => (i % 2 === 0 ? coefficient : 0));
  for (const place of places.filter((place) => place >= parity.length)) {
    const error = divide(scale(evaluate(evaluator, ORDER - place), place), evaluate(derivative, ORDER - place));
    data[length - 1 - place] = (data[length - 1 - place] ?? 0) ^ error;
  }
  return errors;
}
