import { InputError } from "@dryboot/bytes";
import type { BitOrder } from "./bch-code.ts";
import { usualPolynomial } from "./field.ts";
import type { HammingOrder } from "./hamming.ts";
import {
  checkGeometry,
  checkLayout,
  codeFault,
  type EccCode,
  type EccMask,
  eccBytesOf,
  type OobRange,
  type PageGeometry,
  type PageLayout,
} from "./layout.ts";

/** Departures from a scheme, for the many controllers that have no name here. */
export interface LayoutOptions {
  readonly stepSize?: number;
  /** The OOB offset of the first step's ECC. */
  readonly eccOffset?: number;
  /** From one step's ECC to the next, in OOB bytes. */
  readonly eccStride?: number;
  readonly covered?: number;
  readonly interleave?: number;
  readonly polynomial?: number;
  readonly bitOrder?: BitOrder;
  readonly mask?: EccMask;
  /** The OOB offset of the bad-block marker. */
  readonly markerPosition?: number | "none";
}

interface Scheme {
  /** A BCH strength, or the order of a Hamming code's bits. */
  readonly code: number | HammingOrder | "none";
  readonly stepSize: number;
  readonly mask: EccMask;
  /** `classic` is Linux's fixed offsets for Hamming; `front` follows the marker; `end` closes the OOB. */
  readonly place: "classic" | "front" | "end";
  /** The value of a byte that follows each step's ECC. */
  readonly padding?: 0x00 | 0xff;
  /** An OOB byte that is cleared to say that the ECC is valid. */
  readonly validFlag?: number;
}

const SOFT_HAMMING: Scheme = { code: "linux", stepSize: 256, mask: "erased", place: "classic" };

const SCHEMES = new Map<string, Scheme>([
  ["none", { code: "none", stepSize: 256, mask: "none", place: "end" }],
  ["hamming", SOFT_HAMMING],
  ["hamming-jffs2", { ...SOFT_HAMMING, validFlag: 4 }],
  ["hamming-smartmedia", { ...SOFT_HAMMING, code: "smartmedia" }],
  ["omap-ham1-sw", SOFT_HAMMING],
  ["omap-ham1-hw", { code: "omap", stepSize: 512, mask: "none", place: "front" }],
  ["omap-bch8-sw", { code: 8, stepSize: 512, mask: "erased", place: "front", padding: 0xff }],
  ["omap-bch8", { code: 8, stepSize: 512, mask: "none", place: "front", padding: 0x00 }],
  ["omap-bch16", { code: 16, stepSize: 512, mask: "none", place: "front" }],
]);

/** The schemes with fixed names. Beside them there is `bch` followed by any strength. */
export const ECC_SCHEMES: readonly string[] = [...SCHEMES.keys()];

const MARKER_BYTES = 2;
const SMALL_PAGE_MARKER = 5;
const SMALL_PAGE_HAMMING = [0, 1, 2, 3, 6, 7];
const LARGE_PAGE_HAMMING: Readonly<Record<number, number>> = { 64: 40, 128: 80 };

function schemeNamed(name: string): Scheme {
  const strength = /^bch([1-9]\d*)$/.exec(name)?.[1];
  if (strength) return { code: Number(strength), stepSize: 512, mask: "erased", place: "end" };
  const scheme = SCHEMES.get(name) ?? SCHEMES.get(name.replace(/^(omap-bch\d+)-hw$/, "$1"));
  if (scheme) return scheme;
  throw new InputError(`"${name}" is not an ECC scheme; there are bch1, bch2 and so on, ${ECC_SCHEMES.join(", ")}`);
}

function codeOf({ code, stepSize }: Scheme, options: LayoutOptions): EccCode {
  const { polynomial = usualPolynomial(options.stepSize ?? stepSize), bitOrder = "msb" } = options;
  if (typeof code === "number") return { kind: "bch", strength: code, polynomial, bitOrder };
  if (options.polynomial !== undefined || options.bitOrder !== undefined)
    throw new InputError("only a BCH code has a polynomial and a bit order");
  return code === "none" ? { kind: "none" } : { kind: "hamming", order: code };
}

/** The smallest OOB for a scheme: two bytes for the bad-block marker, and the ECC of every step. */
export function oobNeeded(pageSize: number, name: string, stepSize?: number): number {
  const scheme = schemeNamed(name);
  const perStep = eccBytesOf(codeOf(scheme, { stepSize })) + (scheme.padding === undefined ? 0 : 1);
  return perStep && MARKER_BYTES + Math.ceil(pageSize / (stepSize ?? scheme.stepSize)) * perStep;
}

function freeRanges(oobSize: number, first: number, taken: ReadonlySet<number | undefined>): OobRange[] {
  const ranges: { offset: number; length: number }[] = [];
  for (let offset = first; offset < oobSize; offset++) {
    if (taken.has(offset)) continue;
    const last = ranges.at(-1);
    if (last && last.offset + last.length === offset) last.length++;
    else ranges.push({ offset, length: 1 });
  }
  return ranges;
}

/** Lays a scheme out on a page. Throws an `InputError` that says why if it is unknown or does not fit. */
export function pageLayout(geometry: PageGeometry, name: string, options: LayoutOptions = {}): PageLayout {
  checkGeometry(geometry);
  const { pageSize, oobSize, busWidth = 8 } = geometry;
  const scheme = schemeNamed(name);
  const { stepSize = scheme.stepSize, mask = scheme.mask, covered = 0, interleave = 0 } = options;
  if (![32, 64, 128, 256, 512, 1024, 2048].includes(stepSize) || pageSize % stepSize !== 0)
    throw new InputError(`a step is a power of two from 32 to 2048 that divides the page; ${stepSize} is not`);
  const code = codeOf(scheme, options);
  const fault = codeFault(code, stepSize + covered);
  if (fault) throw new InputError(fault);

  const [steps, eccBytes] = [pageSize / stepSize, eccBytesOf(code)];
  const moved = (options.eccOffset ?? options.eccStride ?? (interleave || covered || undefined)) !== undefined;
  const needed = oobNeeded(pageSize, name, stepSize);
  if (!moved && needed > oobSize)
    throw new InputError(`${name} needs ${needed} OOB bytes with pages of ${pageSize}, and there are ${oobSize}`);

  const slot = eccBytes + (scheme.padding === undefined ? 0 : 1);
  const stride = options.eccStride ?? (interleave || slot + covered);
  const usualOffsets = {
    classic: (moved ? undefined : LARGE_PAGE_HAMMING[oobSize]) ?? oobSize,
    front: covered + (code.kind === "hamming" && busWidth === 8 ? 1 : MARKER_BYTES),
    end: oobSize,
  };
  const lastOffset = interleave ? interleave - slot : oobSize - (steps - 1) * stride - slot;
  const offset = options.eccOffset ?? Math.min(usualOffsets[scheme.place], lastOffset);
  const smallPage = scheme.place === "classic" && oobSize <= 16 && pageSize <= 512 && !moved;
  const starts = Array.from({ length: steps }, (_, step) => offset + step * stride);
  const eccPositions = smallPage
    ? SMALL_PAGE_HAMMING.slice(0, steps * eccBytes)
    : starts.flatMap((start) => Array.from({ length: eccBytes }, (_, i) => start + i));
  const padding = scheme.padding === undefined ? [] : starts.map((start) => start + eccBytes);
  const flags = smallPage && scheme.validFlag !== undefined ? [scheme.validFlag] : [];
  const zeroPositions = scheme.padding === 0 ? padding : flags;

  const taken = new Set([...eccPositions, ...padding, ...flags]);
  const markers = pageSize > 512 ? [0] : busWidth === 8 ? [SMALL_PAGE_MARKER, 0] : [0, SMALL_PAGE_MARKER];
  const marker = options.markerPosition ?? markers.find((position) => position < oobSize && !taken.has(position));
  const markerPosition = marker === "none" ? undefined : marker;
  const firstFree = smallPage && oobSize === 16 ? 8 : MARKER_BYTES;
  const free = freeRanges(oobSize, firstFree, new Set([...taken, markerPosition]));
  const places = { stepSize, eccPositions, covered, interleave, zeroPositions, free, markerPosition };
  return checkLayout({ scheme: name, pageSize, oobSize, code, mask, ...places });
}

/** The layout, or nothing if the scheme does not fit. */
export function tryPageLayout(geometry: PageGeometry, name: string, options?: LayoutOptions): PageLayout | undefined {
  try {
    return pageLayout(geometry, name, options);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
