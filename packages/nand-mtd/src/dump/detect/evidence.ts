import { distanceFrom } from "../../format/ecc/bits.ts";
import { degreeOf } from "../../format/ecc/field.ts";
import { dataOffset, type EccCode, type PageLayout, strengthOf } from "../../format/ecc/layout.ts";
import { PageEcc } from "../../format/ecc/page-ecc.ts";
import { BEYOND_REPAIR } from "../../format/ecc/step-code.ts";

/** What a step beyond repair counts against a layout. The true one has some too, in damaged dumps. */
export const FAILURE_BITS = 2;

/** How a layout fared on the sampled pages. Blank steps and repeats of a step say nothing and are not counted. */
export interface Evidence {
  readonly pages: number;
  readonly cleanSteps: number;
  readonly correctedSteps: number;
  readonly lostSteps: number;
  /** Chance would do as well about once in 2 to this power. */
  readonly bits: number;
  /** The same for each step of the page. */
  readonly bitsByStep: readonly number[];
}

/** The surprise, in bits, at a step that decodes with this many flips if its ECC has nothing to do with its data. */
export function surprise(code: EccCode, length: number, flips: number): number {
  // Half of a Hamming code's bits follow from the other half, whichever data they belong to.
  let bits = code.kind === "bch" ? code.strength * degreeOf(code.polynomial) : Math.log2(16 * length);
  for (let i = 1; i <= flips; i++) bits -= Math.log2((8 * length) / i);
  return bits;
}

/** Steps that are all ones or all zeros, give or take some flips, fit nearly any code. */
export function isNearlyBlank(bytes: Uint8Array, flips: number): boolean {
  return [0xff, 0].some((value) => distanceFrom(value, bytes, 0, bytes.length, flips) <= flips);
}

/** Tells steps apart. A collision only loses a little evidence. */
const fingerprint = (data: Uint8Array) => data.reduce((sum, byte) => (Math.imul(sum, 31) + byte) | 0, 0);

export function weigh(layout: PageLayout, pages: readonly Uint8Array[]): Evidence {
  const ecc = new PageEcc(layout);
  const bitsByStep = new Array<number>(ecc.steps).fill(0);
  const counts = { cleanSteps: 0, correctedSteps: 0, lostSteps: 0 };
  const seen = new Set<number>();
  for (const original of pages) {
    const page = Uint8Array.from(original);
    ecc.correct(page);
    for (const [step, flips] of ecc.stepFlips.entries()) {
      const data = page.subarray(dataOffset(layout, step), dataOffset(layout, step) + layout.stepSize);
      const key = fingerprint(data);
      if (isNearlyBlank(data, strengthOf(layout.code)) || seen.has(key)) continue;
      seen.add(key);
      counts[flips === BEYOND_REPAIR ? "lostSteps" : flips > 0 ? "correctedSteps" : "cleanSteps"]++;
      const bits =
        flips === BEYOND_REPAIR ? -FAILURE_BITS : surprise(layout.code, layout.stepSize + layout.covered, flips);
      bitsByStep[step] = (bitsByStep[step] ?? 0) + bits;
    }
  }
  const bits = Math.round(bitsByStep.reduce((sum, part) => sum + part));
  return { pages: pages.length, ...counts, bits, bitsByStep: bitsByStep.map(Math.round) };
}
