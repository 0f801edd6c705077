export const imageDifferences = {} as const;
