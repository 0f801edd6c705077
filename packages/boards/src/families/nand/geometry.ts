import type { NandDescription } from "./schema.ts";

/** The shape of a described device, with the defaults filled in. `blocks` are those of one chip. */
export function geometryOf(described: NandDescription) {
  const { size, pageSize = 2048, oobSize = pageSize / 32, chips = 1, busWidth = 8 } = described;
  const { blockSize = pageSize * (pageSize > 512 ? 64 : 32) } = described;
  return { pageSize, oobSize, pagesPerBlock: blockSize / pageSize, blocks: size / chips / blockSize, chips, busWidth };
}

export const eccOf = ({ ecc = "hamming" }: NandDescription): string => ecc;
