import { type ByteSource, InputError } from "@dryboot/bytes";
import { checkGeometry, type PageGeometry, type PageLayout, rawOffset } from "../../format/ecc/layout.ts";
import { type LayoutOptions, oobNeeded, pageLayout } from "../../format/ecc/schemes.ts";
import { type BlockSize, findBlockSize } from "../blocks.ts";
import { describeCut } from "../decode.ts";
import { geometryName, rawPageSize } from "../raw-page.ts";
import { plural } from "../report.ts";
import type { Evidence } from "./evidence.ts";
import { confirmGeometry, describeGeometries, type LikelyGeometry, likelyGeometries } from "./geometry.ts";
import { candidateOf } from "./layouts.ts";
import { MAX_PLACEMENTS } from "./placements.ts";
import { Sample } from "./sample.ts";
import { type Match, Search } from "./search.ts";

/** What is known already. The search is held to it. */
export interface DetectOptions extends Partial<PageGeometry> {
  readonly blockPages?: number;
  /** With a scheme, only the geometry is looked for. */
  readonly scheme?: string;
  readonly options?: LayoutOptions;
  readonly onProgress?: (done: number, total: number) => void;
}

export interface Detected {
  readonly found: true;
  readonly layout: PageLayout;
  /** What `pageLayout` needs, beside the geometry and `layout.scheme`, to make the layout again. */
  readonly options: LayoutOptions;
  readonly blockSize: BlockSize;
  readonly evidence: Evidence;
  /** What the evidence leaves open, as sentences. */
  readonly warnings: readonly string[];
}

export interface Undetected {
  readonly found: false;
  /** Why not, and the likely geometries, as sentences. */
  readonly reason: string;
  readonly geometries: readonly PageGeometry[];
}

export type Detection = Detected | Undetected;

const MAX_GEOMETRIES = 12;
/**
 * A larger OOB than chips are known to have is slow to search, so it has to be one of the two likeliest, and only the
 * usual polynomials are tried on it.
 */
const LARGEST_USUAL_OOB = 2304;
/** About how many batches the searches yield when none succeeds; most are polynomials. */
const EXPECTED_BATCHES = 4800;

/** Named schemes are few, so chance fits one of them far less often than one of the millions of other layouts. */
const bitsNeeded = ({ options }: Match) => (Object.keys(options).length === 0 ? 32 : 56);

const isConvincing = (match: Match) =>
  match.evidence.bits >= bitsNeeded(match) && match.evidence.bitsByStep.every((bits) => bits > -8);

function* searches(sample: Sample, likely: readonly LikelyGeometry[], known: DetectOptions): Generator<Match[]> {
  const made = new Map<PageGeometry, Search>();
  const searchOf = (geometry: PageGeometry) => {
    const search = made.get(geometry) ?? new Search(sample, geometry);
    made.set(geometry, search);
    return search;
  };
  const { scheme, options } = known;
  if (scheme !== undefined) {
    for (const geometry of likely) yield searchOf(geometry).weighAll(candidateOf(geometry, scheme, options));
    return;
  }
  const best = likely[0]?.repeats || likely.length === 1 ? likely[0] : confirmGeometry(sample, likely);
  for (const [rank, geometry] of [...new Set(best ? [best, ...likely] : likely)].entries()) {
    if (rank >= 2 && geometry.oobSize > LARGEST_USUAL_OOB) continue;
    yield* searchOf(geometry).usualCodes(rank < 2 ? 32 : 8, rank < 2);
    if (rank < 4) yield* searchOf(geometry).namedSchemes();
    // Where the content shows the geometry, an unusual code is more likely than a third geometry.
    if (!best || rank !== Math.min(1, likely.length - 1)) continue;
    yield* searchOf(best).usualCodes(MAX_PLACEMENTS, false);
    if (best.oobSize <= LARGEST_USUAL_OOB) yield* searchOf(best).allPolynomials(6);
  }
}

/** A BCH page of one step is much more likely to be a quarter or a half of a 2 KiB page with its OOB interleaved. */
function widen(match: Match, sample: Sample, { busWidth }: DetectOptions): Match {
  const { pageSize, oobSize, stepSize, scheme, code, eccPositions } = match.layout;
  const geometry = { pageSize: 2048, busWidth, oobSize: (oobSize * 2048) / pageSize };
  if (
    code.kind !== "bch" ||
    stepSize !== pageSize ||
    pageSize >= 2048 ||
    sample.source.size % rawPageSize(geometry) !== 0
  )
    return match;
  const wider = candidateOf(geometry, scheme, { ...match.options, eccOffset: eccPositions[0], interleave: oobSize });
  return new Search(sample, geometry).weighAll(wider)[0] ?? match;
}

/** A byte that most written pages use is no bad-block marker, and trusting it would throw good blocks away. */
function checkMarker(match: Match, sample: Sample, known: DetectOptions): Match {
  const { layout } = match;
  const withMarker = (markerPosition: number | "none") => {
    const options = { ...match.options, markerPosition };
    return { ...match, options, layout: pageLayout({ ...layout, busWidth: known.busWidth }, layout.scheme, options) };
  };
  if (known.options?.markerPosition !== undefined) return withMarker(known.options.markerPosition);
  if (layout.markerPosition === undefined) return match;
  const offset = rawOffset(layout, layout.markerPosition);
  const pages = sample.pages(rawPageSize(layout));
  return 2 * pages.filter((page) => page[offset] !== 0xff).length > pages.length ? withMarker("none") : match;
}

function* doubts({ layout, evidence }: Match, source: ByteSource, known: DetectOptions): Generator<string> {
  const { cleanSteps, correctedSteps, lostSteps, bitsByStep } = evidence;
  const cut = describeCut(source, layout);
  if (cut) yield cut;
  if (known.pageSize === undefined && layout.interleave * bitsByStep.length === layout.oobSize)
    yield `The page size is assumed: any number of steps of ${layout.stepSize}+${layout.interleave} bytes looks the same. The data does not depend on it, but the bad-block markers do.`;
  const unseen = bitsByStep.flatMap((bits, step) => (bits <= 0 ? [step] : []));
  if (unseen.length > 0)
    yield `No sampled page confirms where the ECC of step ${unseen.join(", ")} lies; its place is assumed.`;
  if (10 * lostSteps > cleanSteps + correctedSteps)
    yield "Many steps do not fit this layout. They are damaged, or part of the chip uses another ECC, as boot loaders often do.";
}

function explainFailure(sample: Sample, best: Match | undefined, known: DetectOptions): string {
  if (sample.isBlank) return "nothing is written in it, so there is nothing to tell a layout by.";
  if (!best || best.evidence.bits < 16)
    return known.scheme ? `${known.scheme} does not fit it.` : "no Hamming or BCH code fits it.";
  const { cleanSteps, correctedSteps, lostSteps, bits } = best.evidence;
  const guess = `${best.layout.scheme} on pages of ${geometryName(best.layout)}`;
  const fit = `${cleanSteps + correctedSteps} of ${plural(cleanSteps + correctedSteps + lostSteps, "written step")}`;
  return bits < bitsNeeded(best)
    ? `the evidence is too thin. The best guess, ${guess}, fits ${fit}, which could be chance.`
    : `${guess} fits ${fit}, but not every step of the page: the others lie in an arrangement that is not known here.`;
}

/** Finds the geometry and the ECC of a raw dump from its content, or says why it cannot. */
export function detectLayout(source: ByteSource, known: DetectOptions = {}): Detection {
  checkGeometry({ pageSize: known.pageSize ?? 65536, oobSize: known.oobSize ?? 0 });
  if (known.scheme !== undefined) oobNeeded(0, known.scheme);
  if (source.size === 0) throw new InputError("the dump is empty", { file: source.name });
  const sample = new Sample(source, known.onProgress);
  const likely = likelyGeometries(sample, known).slice(0, MAX_GEOMETRIES);

  let best: Match | undefined;
  let batches = 0;
  for (const batch of sample.isBlank ? [] : searches(sample, likely, known)) {
    known.onProgress?.(Math.min(++batches, EXPECTED_BATCHES), EXPECTED_BATCHES);
    for (const match of batch) if (!best || match.evidence.bits > best.evidence.bits) best = match;
    if (best && isConvincing(best)) break;
  }
  if (!best || !isConvincing(best)) {
    const size = `It has ${plural(source.size, "byte")}.`;
    const reason = `Cannot tell the layout: ${explainFailure(sample, best, known)} ${size} ${describeGeometries(source, likely)}`;
    return { found: false, reason, geometries: likely.map(({ pageSize, oobSize }) => ({ pageSize, oobSize })) };
  }
  const isOpen = known.pageSize === undefined && known.oobSize === undefined && known.scheme === undefined;
  const match = checkMarker(isOpen ? widen(best, sample, known) : best, sample, known);
  const blockSize = findBlockSize(source, match.layout, known.blockPages);
  return { found: true, ...match, blockSize, warnings: [...doubts(match, source, known)] };
}
