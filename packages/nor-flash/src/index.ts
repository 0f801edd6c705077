export { FlashBank, type WriteFault } from "./driver/flash-bank.ts";
export type { FlashWindow } from "./driver/flash-port.ts";
export { SpiFlash, type SpiFlashOptions } from "./driver/spi-flash.ts";
export { ParallelNorChip } from "./model/parallel/chip.ts";
export type { ParallelNorOptions } from "./model/parallel/die.ts";
export { type EraseRegion, type ParallelNorPart, parallelNorParts, sizeOfRegions } from "./model/parallel/parts.ts";
export { SpiNorChip, type SpiNorOptions } from "./model/spi/chip.ts";
export { type SpiNorPart, spiNorParts } from "./model/spi/parts.ts";
export type { SpiDevice } from "./model/spi/protocol.ts";
