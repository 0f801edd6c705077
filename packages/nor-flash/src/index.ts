export { ParallelNorChip } from "./model/parallel/chip.ts";
export type { ParallelNorOptions } from "./model/parallel/die.ts";
export { type EraseRegion, type ParallelNorPart, parallelNorParts, sizeOfRegions } from "./model/parallel/parts.ts";
