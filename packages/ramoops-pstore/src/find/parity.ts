import { type ByteSource, isFilledWith } from "@dryboot/bytes";
import type { Zone } from "../format/layout.ts";
import { correct } from "../format/reed-solomon.ts";
import { checkHeader, readPadded } from "../format/region.ts";
import { BLOCK_SIZE, capacityOf, HEADER_SIZE, MAX_ECC_SIZE } from "../format/zone.ts";

export type Extent = Omit<Zone, "kind">;

/** Evidence is counted in bits: chance gives 24 of them once in 16 million tries. */
export const CONVINCING = 24;
const CERTAIN = 100;
const SAMPLE_BLOCKS = 4;
/** The usual ones first. */
const ECC_SIZES = new Set([16, 32, ...Array.from({ length: MAX_ECC_SIZE }, (_, i) => i + 1)]);

/** How unlikely it is that noise would be within `errors` bytes of a codeword. */
function surprise(dataSize: number, eccSize: number, errors: number): number {
  let bits = 8 * eccSize;
  for (let i = 0; i < errors; i++) bits -= Math.log2((255 * (dataSize + eccSize - i)) / (i + 1));
  return bits;
}

/** How strongly the parity of its header and first blocks says that a zone has this extent and this ECC size. */
export function parityEvidence(dump: ByteSource, { offset, size }: Extent, eccSize: number): number {
  const capacity = capacityOf(size, eccSize);
  if (capacity < 1 || offset < 0 || offset + size > dump.size) return 0;
  const header = checkHeader(dump, { offset, size }, eccSize);
  if (!header || header.size > capacity) return 0;
  // Empty zones are all alike, so a short code's near miss would repeat in each of them.
  let bits = header.errors > 0 && eccSize < 4 ? 0 : surprise(HEADER_SIZE, eccSize, header.errors);
  for (let i = 0; i < SAMPLE_BLOCKS && i * BLOCK_SIZE < header.size; i++) {
    const block = readPadded(
      dump,
      offset + HEADER_SIZE + i * BLOCK_SIZE,
      Math.min(BLOCK_SIZE, capacity - i * BLOCK_SIZE),
    );
    const parity = readPadded(dump, offset + HEADER_SIZE + capacity + i * eccSize, eccSize);
    const errors = isFilledWith(block, 0) ? undefined : correct(block, parity);
    bits += errors === undefined ? -8 : surprise(block.length, eccSize, errors);
  }
  return Math.max(0, bits);
}

/** The ECC size that these zones bear out, or 0. */
export function detectEccSize(dump: ByteSource, zones: readonly Extent[]): number {
  // A zone ends in its header's parity, so one that ends in a run of the same byte has little or none.
  const endsBlank = ({ offset, size }: Extent) => new Set(readPadded(dump, offset + size - 8, 8)).size === 1;
  const candidates = zones.filter((zone) => !endsBlank(zone));
  let [best, bestBits] = [0, CONVINCING - 1];
  for (const eccSize of ECC_SIZES) {
    const bits = candidates.reduce((sum, zone) => sum + parityEvidence(dump, zone, eccSize), 0);
    if (bits > bestBits) [best, bestBits] = [eccSize, bits];
    if (bits >= CERTAIN) break;
  }
  return best;
}
