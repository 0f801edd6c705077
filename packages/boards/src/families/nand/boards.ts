import type { BoardDescription } from "../../description.ts";

export const boards: readonly BoardDescription[] = [];

export const additions: Readonly<Record<string, Partial<BoardDescription>>> = {
  sandbox: { nand: [{ size: 128 << 20, pageSize: 2048, oobSize: 64, blockSize: 128 << 10, refusesRewrites: true }] },
};
