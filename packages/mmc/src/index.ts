export { MmcDisk, type SlotOptions } from "./driver/mmc-disk.ts";
export { Card, type CardOptions } from "./model/card.ts";
export { EXT_CSD } from "./model/ext-csd.ts";
