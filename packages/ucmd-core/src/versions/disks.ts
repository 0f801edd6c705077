export const diskDifferences = {} as const;
