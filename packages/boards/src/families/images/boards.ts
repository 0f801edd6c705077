import type { BoardDescription } from "../../description.ts";

export const boards: readonly BoardDescription[] = [];

/** This family's keys for built-in boards that are declared elsewhere, by board name. */
export const additions: Readonly<Record<string, Partial<BoardDescription>>> = {
  sandbox: { boot: { bootflowFull: true } },
};
