/** This family's keys in a board file. */
export const shape = {};

/** This family's kinds of `environment.store`, each a strict object with a literal `type`. */
export const stores = [] as const;
