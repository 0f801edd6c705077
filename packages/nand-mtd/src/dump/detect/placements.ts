import { eccBytesOf, type PageGeometry, rawOffset } from "../../format/ecc/layout.ts";
import { rawPageSize } from "../raw-page.ts";
import { namedLayouts } from "./layouts.ts";

const STEP_SIZES = [512, 1024, 256, 2048];
const MAX_ECC_BYTES = 224;
const MAX_COVERED = 32;
/** The work grows with the cube of the OOB size. Past this, steps must lie close together or share the OOB evenly. */
const LARGE_OOB = 1024;
/** How many placements are kept for each step size. A large OOB full of noise has tens of millions. */
export const MAX_PLACEMENTS = 4000;

/** A guess at where the first step's ECC lies. Once a code fits there, the other steps are easy to find. */
export interface Placement {
  readonly stepSize: number;
  /** In the raw page. */
  readonly offset: number;
  readonly eccBytes: number;
  readonly covered: number;
}

export interface Placements {
  /** Those that best explain which OOB bytes are in use, the best first. */
  readonly ranked: readonly Placement[];
  /** Those of the named schemes. */
  readonly named: readonly Placement[];
}

/** For each byte of a raw page, whether it often holds something other than 0xFF or 0x00. */
function columnsInUse(pages: readonly Uint8Array[], size: number): Uint8Array {
  const counts = new Uint8Array(size);
  for (const page of pages)
    for (let i = 0; i < size; i++) if (page[i] !== 0xff && page[i] !== 0) counts[i] = (counts[i] ?? 0) + 1;
  return counts.map((count) => Number(count > pages.length / 5));
}

/** `sums[i]` is how many of the first `i` OOB bytes are in use. */
function usageSums(inUse: Uint8Array, geometry: PageGeometry, stepSize: number, interleave: number): Int32Array {
  const sums = new Int32Array(geometry.oobSize + 1);
  const arrangement = { pageSize: geometry.pageSize, stepSize, interleave };
  for (let i = 0; i < geometry.oobSize; i++) sums[i + 1] = (sums[i] ?? 0) + (inUse[rawOffset(arrangement, i)] ?? 0);
  return sums;
}

type Scored = readonly [Placement, number];

const byScore = ([a, aScore]: Scored, [b, bScore]: Scored) =>
  bScore - aScore || a.eccBytes - b.eccBytes || a.offset - b.offset;

/** Scores every even spacing of the steps' ECC in the OOB, and keeps the best score of each placement. */
function scorePlacements(inUse: Uint8Array, geometry: PageGeometry, stepSize: number): Scored[] {
  const { pageSize, oobSize } = geometry;
  const steps = pageSize / stepSize;
  const best = new Map<number, Scored>();
  let floor = -Infinity;
  const keep = (offset: number, eccBytes: number, covered: number, score: number) => {
    if (score <= floor) return;
    const key = (offset * 256 + eccBytes) * (MAX_COVERED + 1) + covered;
    if (score > (best.get(key)?.[1] ?? floor)) best.set(key, [{ stepSize, offset, eccBytes, covered }, score]);
    if (best.size < 2 * MAX_PLACEMENTS) return;
    const dropped = [...best].sort(([, a], [, b]) => byScore(a, b)).slice(MAX_PLACEMENTS);
    floor = dropped[0]?.[1][1] ?? floor;
    for (const [key] of dropped) best.delete(key);
  };

  const widest = Math.floor(oobSize / steps);
  const fewestBytes = (stride: number) =>
    oobSize > LARGE_OOB && stride !== widest ? Math.max(2, stride - MAX_COVERED) : 2;
  const scan = (sums: Int32Array, base: number, stride: number, room: number) => {
    const used = sums[oobSize] ?? 0;
    // `across[i]` adds up `sums` at the same place in every step, which makes each score a subtraction.
    const across = new Int32Array(room + 1).map((_, i) => {
      let total = 0;
      for (let step = 0; step < steps; step++) total += sums[i + step * stride] ?? 0;
      return total;
    });
    for (
      let eccBytes = Math.min(stride, room, MAX_ECC_BYTES), least = fewestBytes(stride);
      eccBytes >= least;
      eccBytes--
    ) {
      const gap = stride - eccBytes;
      const mostExplained = Math.min(used, steps * (gap <= MAX_COVERED || steps === 1 ? stride : eccBytes));
      if (oobSize - used - (used - mostExplained) / 2 <= floor) return;
      for (let offset = 0; offset + eccBytes <= room; offset++) {
        if ((sums[offset + eccBytes] ?? 0) - (sums[offset] ?? 0) < eccBytes * 0.75) continue;
        const explained = (across[offset + eccBytes] ?? 0) - (across[offset] ?? 0);
        // Idle bytes left out speak for a placement, idle bytes taken in against it, and busy bytes left out a little.
        const score = oobSize - used - 3 * (steps * eccBytes - explained) - (used - explained) / 2;
        keep(base + offset, eccBytes, 0, score);
        const covered = steps === 1 ? offset : gap;
        if (covered === 0 || covered > Math.min(offset, MAX_COVERED)) continue;
        const busyCovered = (across[offset] ?? 0) - (across[offset - covered] ?? 0);
        keep(base + offset, eccBytes, covered, score + busyCovered / 2 - 0.25 - covered / 64);
      }
    }
  };

  const atTheEnd = usageSums(inUse, geometry, stepSize, 0);
  if (steps === 1) scan(atTheEnd, pageSize, oobSize, oobSize);
  for (let stride = Math.floor((oobSize - 1) / (steps - 1)); steps > 1 && stride >= 2; stride--) {
    if (fewestBytes(stride) > MAX_ECC_BYTES) continue;
    scan(atTheEnd, pageSize, stride, oobSize - (steps - 1) * stride);
    if (stride <= widest) scan(usageSums(inUse, geometry, stepSize, stride), stepSize, stride, stride);
  }
  return [...best.values()];
}

export function findPlacements(pages: readonly Uint8Array[], geometry: PageGeometry): Placements {
  const inUse = columnsInUse(pages, rawPageSize(geometry));
  const stepSizes = STEP_SIZES.filter((size) => geometry.pageSize % size === 0 && geometry.pageSize / size <= 64);
  const scored = stepSizes.flatMap((stepSize) => scorePlacements(inUse, geometry, stepSize));
  const named = namedLayouts(geometry).map(({ layout }) => ({
    stepSize: layout.stepSize,
    offset: rawOffset(layout, layout.eccPositions[0] ?? 0),
    eccBytes: eccBytesOf(layout.code),
    covered: 0,
  }));
  return {
    ranked: scored.sort(byScore).map(([placement]) => placement),
    named: named.filter(({ offset }) => inUse[offset] || inUse[offset + 1]),
  };
}
