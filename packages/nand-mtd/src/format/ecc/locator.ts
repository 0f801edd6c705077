import type { Field } from "./field.ts";

/** Finds the error locator polynomial with Berlekamp's algorithm for binary codes, which skips every second round. */
export class Locator {
  /** The caller fills in the odd ones: `syndromes[j]` is the received word at α^j. */
  readonly syndromes: Uint16Array;
  /** Highest power first, and monic. Its roots are α^p for each flipped coefficient of x^p. */
  readonly polynomial: Uint16Array;
  readonly #logs: Uint16Array;
  #previous: Uint16Array;
  #spare: Uint16Array;

  constructor(maxStrength: number) {
    const size = 2 * maxStrength + 1;
    this.syndromes = new Uint16Array(size);
    this.polynomial = new Uint16Array(size);
    this.#logs = new Uint16Array(size);
    this.#previous = new Uint16Array(size);
    this.#spare = new Uint16Array(size);
  }

  /** Returns the degree, which is the number of flips if all its roots exist. It may exceed the strength. */
  solve(field: Field, strength: number): number {
    const { exp, log, order } = field;
    const { syndromes, polynomial } = this;
    const logs = this.#logs;
    for (let j = 1; j < 2 * strength; j++) {
      if ((j & 1) === 0) syndromes[j] = exp[2 * (logs[j >> 1] ?? 0)] ?? 0;
      logs[j] = log[syndromes[j] ?? 0] ?? 0;
    }
    for (let i = 1; i <= strength; i++) polynomial[i] = 0;
    polynomial[0] = 1;

    // `previous` holds the logarithms of the polynomial as it was before its degree last rose.
    let previous = this.#previous;
    let spare = this.#spare;
    previous[0] = 0;
    let degree = 0;
    let previousDegree = 0;
    let previousMiss = 0;
    for (let j = 1, shift = 1; j < 2 * strength; j += 2, shift += 2) {
      let miss = syndromes[j] ?? 0;
      spare[0] = 0;
      for (let i = 1; i <= degree; i++) {
        const term = log[polynomial[i] ?? 0] ?? 0;
        spare[i] = term;
        miss ^= exp[term + (logs[j - i] ?? 0)] ?? 0;
      }
      if (miss === 0) continue;
      const grows = 2 * degree < j;
      if (grows && j - degree > strength) return j - degree;
      const missLog = log[miss] ?? 0;
      const ratio = missLog - previousMiss;
      const scale = ratio + ((ratio >> 31) & order);
      for (let i = 0; i <= previousDegree; i++)
        polynomial[i + shift] = (polynomial[i + shift] ?? 0) ^ (exp[scale + (previous[i] ?? 0)] ?? 0);
      if (!grows) continue;
      const freed = previous;
      previous = spare;
      spare = freed;
      previousDegree = degree;
      previousMiss = missLog;
      degree = j - degree;
      shift = 0;
    }
    return degree;
  }
}
