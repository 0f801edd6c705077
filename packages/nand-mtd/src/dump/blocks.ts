import { type ByteSource, InputError, readAt, readUint } from "@dryboot/bytes";
import { countOnes } from "../format/ecc/bits.ts";
import { isWithin, type PageLayout, rawOffset } from "../format/ecc/layout.ts";
import { rawPageSize } from "./raw-page.ts";

const MAX_BLOCK_PAGES = 65536;
const MIN_USUAL_BLOCK_PAGES = 8;
const SURVEYED_PAGES = 1 << 17;
const UBI_MAGIC = 0x55424923;

export interface BadBlock {
  readonly block: number;
  /** The page of the block that holds the marker. */
  readonly page: number;
  readonly marker: number;
}

export interface BlockSize {
  readonly blockPages: number;
  /** What it rests on. `assumed` is the usual size for such pages, as far as the dump allows it. */
  readonly basis: "given" | "UBI headers" | "assumed";
}

export const wholePages = (source: ByteSource, layout: PageLayout): number =>
  Math.floor(source.size / rawPageSize(layout));

export function checkBlockPages(blockPages: number): number {
  if (isWithin(blockPages, 1, MAX_BLOCK_PAGES)) return blockPages;
  throw new InputError(`a block has from 1 to ${MAX_BLOCK_PAGES} pages, not ${blockPages}`);
}

function markerReader(source: ByteSource, layout: PageLayout): (page: number) => number {
  if (layout.markerPosition === undefined) return () => 0xff;
  const [offset, byte] = [rawOffset(layout, layout.markerPosition), new Uint8Array(1)];
  return (page) => {
    source.readInto(page * rawPageSize(layout) + offset, byte);
    return byte[0] ?? 0xff;
  };
}

/**
 * Makers put the marker in the first, second or last page of a block. In the first, any zero counts, as in Linux.
 * Most chips have no marker in the other two, so there a lone zero is taken for a flip.
 */
export function findBadBlocks(source: ByteSource, layout: PageLayout, blockPages: number): BadBlock[] {
  const [markerOf, total] = [markerReader(source, layout), wholePages(source, layout)];
  const found: BadBlock[] = [];
  for (let block = 0; block * blockPages < total; block++) {
    for (const page of [0, 1, blockPages - 1]) {
      if (page >= blockPages || block * blockPages + page >= total) continue;
      const marker = markerOf(block * blockPages + page);
      if (countOnes(marker) >= (page === 0 ? 8 : 7)) continue;
      found.push({ block, page, marker });
      break;
    }
  }
  return found;
}

const greatestCommonDivisor = (a: number, b: number): number => (b === 0 ? a : greatestCommonDivisor(b, a % b));

/** A dump does not record its block size, but UBI starts every block with a header. */
export function findBlockSize(source: ByteSource, layout: PageLayout, given?: number): BlockSize {
  if (given !== undefined) return { blockPages: checkBlockPages(given), basis: "given" };
  const total = wholePages(source, layout);
  const headers: number[] = [];
  const stride = MIN_USUAL_BLOCK_PAGES;
  for (let page = 0; page < Math.min(total, SURVEYED_PAGES) && headers.length < 64; page += stride) {
    const magic = readUint(readAt(source, page * rawPageSize(layout), 4), 0, 4, "big");
    if (countOnes(magic ^ UBI_MAGIC) <= 1) headers.push(page);
  }
  const spacing = headers.reduce(greatestCommonDivisor, 0);
  if (headers.length >= 2 && spacing <= MAX_BLOCK_PAGES) return { blockPages: spacing, basis: "UBI headers" };

  const usual = layout.pageSize <= 512 ? 32 : layout.pageSize <= 4096 ? 64 : layout.pageSize <= 8192 ? 128 : 256;
  const fitting = greatestCommonDivisor(usual, total);
  return { blockPages: fitting >= MIN_USUAL_BLOCK_PAGES ? fitting : usual, basis: "assumed" };
}
