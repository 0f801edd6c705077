export type { BitOrder } from "./format/ecc/bch-code.ts";
export type { EccCode, EccMask, OobRange, PageGeometry, PageLayout } from "./format/ecc/layout.ts";
export { type Correction, PageEcc } from "./format/ecc/page-ecc.ts";
export { ECC_SCHEMES, type LayoutOptions, oobNeeded, pageLayout } from "./format/ecc/schemes.ts";
