import { dataOffset, type PageGeometry, type PageLayout } from "../format/ecc/layout.ts";

export const rawPageSize = ({ pageSize, oobSize }: PageGeometry): number => pageSize + oobSize;

/** A geometry as datasheets write it: `2048+64`. */
export const geometryName = ({ pageSize, oobSize }: PageGeometry): string => `${pageSize}+${oobSize}`;

/** Moves the data of the raw page at `from` down to `to`, leaving its OOB behind. */
export function packData(layout: PageLayout, bytes: Uint8Array, from: number, to: number): void {
  const piece = layout.interleave ? layout.stepSize : layout.pageSize;
  for (let step = 0; step * piece < layout.pageSize; step++) {
    const start = from + dataOffset(layout, step);
    bytes.copyWithin(to + step * piece, start, start + piece);
  }
}

/** Moves the data at `from` up into a raw page at `to`, whose OOB is left erased. */
export function spreadData(layout: PageLayout, bytes: Uint8Array, from: number, to: number): void {
  const piece = layout.interleave ? layout.stepSize : layout.pageSize;
  for (let step = layout.pageSize / piece - 1, end = to + rawPageSize(layout); step >= 0; step--) {
    const start = to + dataOffset(layout, step);
    bytes.copyWithin(start, from + step * piece, from + (step + 1) * piece).fill(0xff, start + piece, end);
    end = start;
  }
}
