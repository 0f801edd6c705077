export type { BootDevice } from "./format/format.ts";
export { type ArmadaChip, bootImageFault, encodeBootImage } from "./format/image.ts";
export { type BootMedium, cardMedium, findBootImage, nandMedium, spiMedium } from "./model/boot-rom.ts";
