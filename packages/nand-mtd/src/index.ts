export { Errno } from "./driver/errno.ts";
export type { MtdDevice, Partition } from "./driver/mtd-device.ts";
export { NandDevice, type NandOptions } from "./driver/nand/device.ts";
export { type IdentifiedNand, identifyNand } from "./driver/nand/identify.ts";
export type { NandPins } from "./driver/nand/port.ts";
export type { FaultPlan } from "./model/faults.ts";
export type { NandSpec } from "./model/spec.ts";
export { type BlockHealth, Nand, type NandSetup } from "./nand.ts";
