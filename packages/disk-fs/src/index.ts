export { Disk, type DiskInterface, type Identity } from "./driver/disk.ts";
export { PlainDisk, type PlainDiskOptions } from "./driver/plain-disk.ts";
export type { BlockDevice, DiskBehaviour, DriverHost } from "./format/device.ts";
export { type DiskPlan, diskFromFolder, makeDiskImage, type PartitionPlan } from "./format/image/make-disk.ts";
export type { Files } from "./format/image/tree.ts";
export { GPT_TYPES } from "./format/partitions/gpt-types.ts";
export type { Partition } from "./format/partitions/partition.ts";
export { SECTOR, SectorMedium, type Timing, timingOf } from "./model/medium.ts";
