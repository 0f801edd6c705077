import type { BoardDescription } from "../../description.ts";

export const boards: readonly BoardDescription[] = [];

/** Distribution boot scripts nest nearly as deep as U-Boot's default limit of 15. */
const generic = { pstore: {}, trace: { depthLimit: 100 }, bootstage: true };

/** This family's keys for built-in boards that are declared elsewhere, by board name. */
export const additions: Readonly<Record<string, Partial<BoardDescription>>> = {
  sandbox: { ...generic, pstore: { address: 0x300_0000 } },
  "generic-arm64": generic,
  "generic-arm": generic,
};
