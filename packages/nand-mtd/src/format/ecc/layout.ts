import { hex, InputError } from "@dryboot/bytes";
import { type BchParameters, bchBytes } from "./bch-code.ts";
import { degreeOf, isPrimitive, MAX_DEGREE, MIN_DEGREE } from "./field.ts";
import { HAMMING_BYTES, type HammingOrder } from "./hamming.ts";

export interface PageGeometry {
  readonly pageSize: number;
  readonly oobSize: number;
  /** 8 unless given. */
  readonly busWidth?: 8 | 16;
}

export type EccCode =
  | { readonly kind: "none" }
  | { readonly kind: "hamming"; readonly order: HammingOrder }
  | ({ readonly kind: "bch" } & BchParameters);

/**
 * What is XORed into the parity before it is stored: nothing; all ones; whatever gives an erased step erased ECC
 * bytes, as in Linux; or these bytes.
 */
export type EccMask = "none" | "inverted" | "erased" | readonly number[];

export interface OobRange {
  readonly offset: number;
  readonly length: number;
}

/** Where everything lies in a raw page, as plain data. The OOB is all the bytes that are not data, in their order. */
export interface PageLayout {
  /** The name of the scheme, such as `bch8`. */
  readonly scheme: string;
  readonly pageSize: number;
  readonly oobSize: number;
  readonly code: EccCode;
  readonly mask: EccMask;
  /** Bytes of data under each codeword. */
  readonly stepSize: number;
  /** The OOB offset of every ECC byte, step after step. */
  readonly eccPositions: readonly number[];
  /** How many OOB bytes just before each step's ECC are protected too, as if they followed its data. */
  readonly covered: number;
  /** How many OOB bytes follow each step's data. With 0, all the data comes first. */
  readonly interleave: number;
  /** OOB bytes that are programmed to zero along with the ECC. */
  readonly zeroPositions: readonly number[];
  /** What is left of the OOB for file systems. */
  readonly free: readonly OobRange[];
  /** The OOB offset of the bad-block marker, if the layout leaves room for one. */
  readonly markerPosition: number | undefined;
}

export const MAX_PAGE_SIZE = 65536;
export const MAX_STRENGTH = 128;

export const strengthOf = (code: EccCode): number =>
  code.kind === "bch" ? code.strength : Number(code.kind === "hamming");

/** ECC bytes in each step. */
export const eccBytesOf = (code: EccCode): number =>
  code.kind === "bch" ? bchBytes(code) : strengthOf(code) * HAMMING_BYTES;

/** Where a step's data starts in the raw page. */
export const dataOffset = (
  { stepSize, interleave }: Pick<PageLayout, "stepSize" | "interleave">,
  step: number,
): number => step * (stepSize + interleave);

/** Where an OOB byte lies in the raw page. */
export function rawOffset(layout: Pick<PageLayout, "pageSize" | "stepSize" | "interleave">, position: number): number {
  const { pageSize, stepSize, interleave } = layout;
  return position + (interleave ? Math.min(pageSize, (Math.floor(position / interleave) + 1) * stepSize) : pageSize);
}

export const isWithin = (value: number, least: number, most: number): boolean =>
  Number.isInteger(value) && value >= least && value <= most;

export function checkGeometry({ pageSize, oobSize }: PageGeometry): void {
  if (!isWithin(pageSize, 256, MAX_PAGE_SIZE) || pageSize % 256 !== 0)
    throw new InputError(
      `a page holds a multiple of 256 bytes, up to ${MAX_PAGE_SIZE}, without its OOB; ${pageSize} is not one`,
    );
  if (!isWithin(oobSize, 0, pageSize))
    throw new InputError(`an OOB of ${oobSize} bytes is not possible with pages of ${pageSize}`);
}

/** Why a code cannot protect messages of this length, if it cannot. */
export function codeFault(code: EccCode, length: number): string | undefined {
  if (code.kind === "hamming" && length !== 256 && length !== 512)
    return `a Hamming code protects 256 or 512 bytes, not ${length}`;
  if (code.kind !== "bch") return undefined;
  const { strength, polynomial } = code;
  if (!isWithin(strength, 1, MAX_STRENGTH)) return `a BCH strength is from 1 to ${MAX_STRENGTH}, not ${strength}`;
  if (!isWithin(polynomial, 1 << MIN_DEGREE, (2 << MAX_DEGREE) - 1) || !isPrimitive(polynomial))
    return `0x${hex(polynomial)} is not a primitive polynomial of degree ${MIN_DEGREE} to ${MAX_DEGREE}`;
  const degree = degreeOf(polynomial);
  if (8 * length + degree * strength < 1 << degree) return undefined;
  return `a polynomial of degree ${degree} is too small for ${length} bytes at strength ${strength}`;
}

function layoutFault(layout: PageLayout): string | undefined {
  const { pageSize, oobSize, code, mask, stepSize, eccPositions, covered, interleave, markerPosition = 0 } = layout;
  if (!isWithin(stepSize, 32, pageSize) || pageSize % stepSize !== 0)
    return `a page of ${pageSize} bytes is not a whole number of steps of ${stepSize}`;
  const [steps, eccBytes] = [pageSize / stepSize, eccBytesOf(code)];
  if (!isWithin(interleave, 0, oobSize / steps))
    return `${steps} steps cannot each be followed by ${interleave} of the ${oobSize} OOB bytes`;
  if (eccPositions.length !== steps * eccBytes)
    return `${steps} steps need ${steps * eccBytes} ECC positions, not ${eccPositions.length}`;
  if (!isWithin(covered, 0, oobSize / steps))
    return `${steps} steps cannot each cover ${covered} of the ${oobSize} OOB bytes`;
  const taken = [...eccPositions, ...layout.zeroPositions];
  for (let i = 0; i < eccPositions.length; i += eccBytes)
    for (let back = 1; back <= covered; back++) taken.push((eccPositions[i] ?? 0) - back);
  const outside = [...taken, markerPosition].find((position) => !isWithin(position, 0, Math.max(oobSize - 1, 0)));
  if (outside !== undefined) return `the layout needs OOB offset ${outside}, but the OOB has ${oobSize} bytes`;
  if (new Set(taken).size < taken.length) return "the ECC of one step overlaps the ECC or covered bytes of another";
  if (typeof mask !== "string" && mask.length !== eccBytes)
    return `the mask has ${mask.length} bytes, but the ECC of a step has ${eccBytes}`;
  return codeFault(code, stepSize + covered);
}

/** Throws an `InputError` unless pages can be laid out like this. */
export function checkLayout(layout: PageLayout): PageLayout {
  checkGeometry(layout);
  const fault = layoutFault(layout);
  if (fault) throw new InputError(fault);
  return layout;
}
