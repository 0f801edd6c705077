export { type E820Range, encodeE820, pcMemoryMap } from "./format/boot-params.ts";
export { Fit, type FitImage } from "./format/fit.ts";
export { encodeKernelImage } from "./format/kernel-headers.ts";
export {
  type Extent,
  encodeLegacyImage,
  encodeScriptImage,
  LEGACY_HEADER_SIZE,
  type LegacyFields,
  type LegacyHeader,
  legacyParts,
  readLegacyHeader,
} from "./format/legacy.ts";
export type { TreeBytes } from "./format/tree/blob.ts";
export { encodeTree, type TreeData } from "./format/tree/encode.ts";
export { TreeError } from "./format/tree/error.ts";
export { FlatTree } from "./format/tree/flat-tree.ts";
export { applyOverlay } from "./format/tree/overlay.ts";
export { ROOT, type TreeNode } from "./format/tree/reader.ts";
export { encodeCells, type TreeValue } from "./format/tree/values.ts";
