// Quick tests of a guess on the first step of a few pages. They give leads, which are then weighed on whole pages.
import { type BitOrder, bchBytes } from "../../format/ecc/bch-code.ts";
import { xorInto } from "../../format/ecc/bits.ts";
import { Field } from "../../format/ecc/field.ts";
import { HAMMING_BYTES, HAMMING_ORDERS, Hamming } from "../../format/ecc/hamming.ts";
import { MAX_STRENGTH } from "../../format/ecc/layout.ts";
import { Locator } from "../../format/ecc/locator.ts";
import { RootFinder } from "../../format/ecc/roots.ts";
import { BEYOND_REPAIR } from "../../format/ecc/step-code.ts";
import { FAILURE_BITS, surprise } from "./evidence.ts";
import type { Lead } from "./layouts.ts";
import type { Placement } from "./placements.ts";
import { Evaluator } from "./syndromes.ts";

const PROMISING_BITS = 24;
const HOPELESS_BITS = -16;

/** A sequential test: it tries pages until the guess is promising or hopeless. With few pages, a good start will do. */
function isPromising(pages: number, bitsOf: (page: number) => number): boolean {
  let bits = 0;
  for (let page = 0; page < pages && bits > HOPELESS_BITS && bits < PROMISING_BITS; page++) bits += bitsOf(page);
  return bits >= Math.min(PROMISING_BITS, 8 * pages || 1);
}

export function* probeHamming(
  pages: readonly Uint8Array[],
  stepSize: number,
  placements: readonly Placement[],
): Generator<Lead> {
  const fitting = placements.filter(({ eccBytes, covered }) => eccBytes === HAMMING_BYTES && covered === 0);
  if (stepSize > 512 || fitting.length === 0) return;
  const flip = new Int32Array(1);
  for (const order of HAMMING_ORDERS) {
    const [hamming, code] = [new Hamming(stepSize, order), { kind: "hamming", order } as const];
    for (const placement of fitting) {
      for (const mask of ["erased", "none"] as const) {
        const promising = isPromising(pages.length, (i) => {
          const page = pages[i] ?? new Uint8Array();
          const difference = xorInto(hamming.parities(page.subarray(0, stepSize)), page.subarray(placement.offset));
          const flips = hamming.locate(mask === "none" ? difference : difference.map((byte) => ~byte), flip);
          return flips === BEYOND_REPAIR ? -FAILURE_BITS : surprise(code, stepSize, flips);
        });
        if (promising) yield { placement, code, mask };
      }
    }
  }
}

/** The strength whose ECC takes exactly this many bytes, or 0. */
export function strengthFilling({ eccBytes, stepSize, covered }: Placement, degree: number): number {
  const strength = Math.floor((8 * eccBytes) / degree);
  const fills = Math.ceil((strength * degree) / 8) === eccBytes;
  return fills && strength <= MAX_STRENGTH && 8 * (stepSize + covered) + strength * degree < 1 << degree ? strength : 0;
}

/** Tries the BCH codes over one field. */
export class BchProbe {
  readonly #polynomial: number;
  readonly #field: Field;
  readonly #locator = new Locator(MAX_STRENGTH);
  /** Without it, a step with as many flips as the strength counts as a failure, which saves most of the time. */
  readonly #roots: RootFinder | undefined;
  readonly #found = new Int32Array(MAX_STRENGTH);

  constructor(polynomial: number, thorough: boolean) {
    this.#polynomial = polynomial;
    this.#field = new Field(polynomial);
    this.#roots = thorough ? new RootFinder(this.#field, MAX_STRENGTH) : undefined;
  }

  /** A lead's mask is empty if it is none of the usual ones: see `findMask`. */
  *leads(pages: readonly Uint8Array[], stepSize: number, placements: readonly Placement[]): Generator<Lead> {
    const { degree } = this.#field;
    const fitting = placements.filter((placement) => strengthFilling(placement, degree) > 0);
    if (fitting.length === 0 || pages.length === 0) return;
    const most = Math.max(...fitting.map((placement) => strengthFilling(placement, degree)));
    const ones = new Uint8Array(pages[0]?.length ?? 0).fill(0xff);

    for (const bitOrder of ["msb", "lsb"] as const) {
      const evaluator = new Evaluator(this.#field, bitOrder, most);
      const ofData: Uint16Array[] = [];
      const ofOnes = evaluator.evaluate(ones, stepSize);
      for (const placement of fitting) {
        const code = {
          kind: "bch",
          strength: strengthFilling(placement, degree),
          polynomial: this.#polynomial,
          bitOrder,
        } as const;
        const finish = finisher(evaluator, placement, code.strength, degree, bitOrder);
        const ofPages: Uint16Array[] = [];
        const ofPage = (i: number) => {
          const page = pages[i] ?? ones;
          ofData[i] ??= evaluator.evaluate(page, stepSize);
          ofPages[i] ??= finish(ofData[i], page, placement.covered);
          return ofPages[i];
        };
        const zeros = new Uint16Array(most);
        // A mask adds a constant to the syndromes. An unknown one cancels between two pages.
        const masks = [
          ["erased", finish(ofOnes, ones, placement.covered)],
          ["none", zeros],
          ["inverted", finish(zeros, ones, 0)],
        ] as const;
        const fits = (count: number, other: (i: number) => Uint16Array) =>
          isPromising(count, (i) => this.#bitsOf(code, stepSize + placement.covered, ofPage(i), other(i)));
        const mask = masks.find(([, constant]) => fits(pages.length, () => constant))?.[0];
        if (mask || fits(pages.length - 1, (i) => ofPage(i + 1))) yield { placement, code, mask: mask ?? [] };
      }
    }
  }

  #bitsOf(code: Extract<Lead["code"], { kind: "bch" }>, length: number, a: Uint16Array, b: Uint16Array): number {
    const { syndromes, polynomial } = this.#locator;
    for (let i = 0; i < code.strength; i++) syndromes[2 * i + 1] = (a[i] ?? 0) ^ (b[i] ?? 0);
    const flips = this.#locator.solve(this.#field, code.strength);
    if (flips < code.strength) return surprise(code, length, flips);
    if (flips > code.strength || !this.#roots?.find(polynomial, flips, this.#found)) return -FAILURE_BITS;
    const inside = (root: number) => (this.#field.log[root] ?? 0) < 8 * (length + bchBytes(code));
    return this.#found.subarray(0, flips).every(inside) ? surprise(code, length, flips) : -FAILURE_BITS;
  }
}

/** Carries the values of a step's data on over its covered and ECC bytes, without the unused bits of the last. */
function finisher(evaluator: Evaluator, placement: Placement, strength: number, degree: number, order: BitOrder) {
  const unused = 8 * placement.eccBytes - strength * degree;
  const last = placement.offset + placement.eccBytes - 1;
  const usedBits = order === "msb" ? 0xff << unused : 0xff >> unused;
  return (ofData: Uint16Array, page: Uint8Array, covered: number): Uint16Array => {
    const values = ofData.slice();
    for (let at = placement.offset - covered; at < last; at++) evaluator.append(values, strength, page[at] ?? 0);
    evaluator.append(values, strength, (page[last] ?? 0) & usedBits);
    return values;
  };
}
