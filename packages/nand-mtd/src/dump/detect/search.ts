import { hexOfBytes } from "@dryboot/bytes";
import { countOnes, xorInto } from "../../format/ecc/bits.ts";
import { isPrimitive, usualPolynomial } from "../../format/ecc/field.ts";
import type { PageGeometry } from "../../format/ecc/layout.ts";
import { PageEcc } from "../../format/ecc/page-ecc.ts";
import { rawPageSize } from "../raw-page.ts";
import { type Evidence, isNearlyBlank, weigh } from "./evidence.ts";
import { type Candidate, completions, type Lead, namedLayouts } from "./layouts.ts";
import { findPlacements, type Placement, type Placements } from "./placements.ts";
import { BchProbe, probeHamming, strengthFilling } from "./probe.ts";
import type { Sample } from "./sample.ts";

export interface Match extends Candidate {
  readonly evidence: Evidence;
}

/** Step sizes with the degrees of the fields that controllers use for them, the most common first. */
const FIELDS = [
  [512, 13],
  [1024, 14],
  [512, 14],
  [256, 12],
  [256, 13],
  [2048, 15],
] as const;

const SCREENING_PAGES = 6;
const FINALISTS = 3;
/** BCH-32 on 1 KiB. Each placement of a search brings the budget for a code this long. */
const BUDGETED_ECC_BYTES = 56;
/** So many placements are tried with the usual polynomials whatever they cost. */
const ALWAYS_TRIED = 32;
/** Steps that differ in fewer bits may be copies of one step, flipped. */
const DISTINCT_BITS = 24;

function* primitivePolynomials(degree: number): Generator<number> {
  for (let polynomial = (1 << degree) + 1; polynomial < 2 << degree; polynomial += 2)
    if (countOnes(polynomial) & 1 && isPrimitive(polynomial)) yield polynomial;
}

/**
 * The first of some placements, as far as a budget goes. A trial costs the square of the code's strength, so the long
 * codes that fit a large OOB full of noise would take minutes.
 */
function affordable(placements: readonly Placement[], count: number): Placement[] {
  let left = count * BUDGETED_ECC_BYTES ** 2;
  return placements.slice(0, count).filter(({ eccBytes }) => {
    if (eccBytes ** 2 > left) return false;
    left -= eccBytes ** 2;
    return true;
  });
}

const byEvidence = (a: Match, b: Match) => b.evidence.bits - a.evidence.bits;

/** The searches within one geometry, from the quick to the exhaustive. Each yields what it finds, a batch at a time. */
export class Search {
  readonly #geometry: PageGeometry;
  readonly #pages: readonly Uint8Array[];
  readonly #probePages = new Map<number, Uint8Array[]>();
  #placements: Placements | undefined;

  constructor(sample: Sample, geometry: PageGeometry) {
    this.#geometry = geometry;
    this.#pages = sample.pages(rawPageSize(geometry));
  }

  /** The best few of some candidates. Of those that do equally well, the earlier wins. */
  weighAll(candidates: readonly Candidate[]): Match[] {
    const rank = (list: readonly Candidate[], pages: readonly Uint8Array[]) =>
      list.map((candidate) => ({ ...candidate, evidence: weigh(candidate.layout, pages) })).sort(byEvidence);
    const screened =
      candidates.length > FINALISTS ? rank(candidates, this.#pages.slice(0, SCREENING_PAGES)) : candidates;
    return rank(screened.slice(0, FINALISTS), this.#pages);
  }

  /** The usual polynomials, at the named schemes' placements and the `count` most likely others. */
  *usualCodes(count: number, thorough: boolean): Generator<Match[]> {
    const { ranked, named } = this.#findPlacements();
    const all = [...ranked.slice(0, Math.min(count, ALWAYS_TRIED)), ...affordable(ranked, count), ...named];
    const placements = [...new Map(all.map((placement) => [JSON.stringify(placement), placement])).values()];
    const leads = [256, 512].flatMap((size) => [...probeHamming(this.#pagesFor(size), size, ofSize(placements, size))]);
    for (const [stepSize, degree] of FIELDS) {
      const probe = new BchProbe(usualPolynomial(1 << (degree - 4)), thorough);
      leads.push(...probe.leads(this.#pagesFor(stepSize), stepSize, ofSize(placements, stepSize)));
    }
    yield leads.flatMap((lead) => this.#follow(lead));
  }

  /** Every primitive polynomial, at the `count` most likely placements for each field. */
  *allPolynomials(count: number): Generator<Match[]> {
    const { ranked } = this.#findPlacements();
    const fields = FIELDS.map(([stepSize, degree]) => {
      const fitting = ofSize(ranked, stepSize).filter((placement) => strengthFilling(placement, degree) > 0);
      return { stepSize, degree, placements: affordable(fitting, count) };
    });
    for (const { stepSize, degree, placements } of fields) {
      if (placements.length === 0) continue;
      for (const polynomial of primitivePolynomials(degree)) {
        const leads = [...new BchProbe(polynomial, false).leads(this.#pagesFor(stepSize), stepSize, placements)];
        yield leads.flatMap((lead) => this.#follow(lead));
      }
    }
  }

  /** With only a few written pages the first step says too little, so the named schemes are tried on all steps. */
  *namedSchemes(): Generator<Match[]> {
    if (this.#pages.length < 16) yield this.weighAll(namedLayouts(this.#geometry));
  }

  #findPlacements(): Placements {
    this.#placements ??= findPlacements(this.#pages, this.#geometry);
    return this.#placements;
  }

  /** The pages whose first step is neither blank nor like an earlier one. */
  #pagesFor(stepSize: number): Uint8Array[] {
    const kept = this.#probePages.get(stepSize) ?? [];
    if (this.#probePages.has(stepSize)) return kept;
    for (const page of this.#pages) {
      const isLike = (other: Uint8Array) =>
        isNearlyBlank(xorInto(new Uint8Array(page.subarray(0, stepSize)), other), DISTINCT_BITS);
      if (kept.length < 48 && !isNearlyBlank(page.subarray(0, stepSize), DISTINCT_BITS) && !kept.some(isLike))
        kept.push(page);
    }
    this.#probePages.set(stepSize, kept);
    return kept;
  }

  #follow(lead: Lead): Match[] {
    const mask = typeof lead.mask === "string" ? lead.mask : this.#findMask(lead);
    return mask ? this.weighAll(completions(this.#geometry, { ...lead, mask })) : [];
  }

  /** In steps with no flips, the stored ECC differs from the parity by exactly the mask: so it is the commonest difference. */
  #findMask(lead: Lead): number[] | undefined {
    const [unmasked] = completions(this.#geometry, { ...lead, mask: "none" });
    if (!unmasked) return undefined;
    const { offset, eccBytes, stepSize } = lead.placement;
    const ecc = new PageEcc(unmasked.layout);
    const votes = new Map<string, { mask: number[]; count: number }>();
    for (const page of this.#pagesFor(stepSize)) {
      const encoded = new Uint8Array(page);
      ecc.encode(encoded);
      const mask = xorInto(encoded, page).subarray(offset, offset + eccBytes);
      votes.set(hexOfBytes(mask), { mask: [...mask], count: (votes.get(hexOfBytes(mask))?.count ?? 0) + 1 });
    }
    const [winner] = [...votes.values()].sort((a, b) => b.count - a.count);
    return winner && winner.count >= 2 ? winner.mask : undefined;
  }
}

const ofSize = (placements: readonly Placement[], size: number) =>
  placements.filter(({ stepSize }) => stepSize === size);
