import type { BoardDescription } from "../../description.ts";

export const boards: readonly BoardDescription[] = [];

export const additions: Readonly<Record<string, Partial<BoardDescription>>> = {
  sandbox: { spi: [{ part: "m25p16", instant: true, mtd: false }] },
};
