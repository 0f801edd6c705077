import type { Command } from "@dryboot/ucmd-core";
import type { DisksOf } from "./disks.ts";
import { fileCommands } from "./files.ts";
import { partCommand } from "./part.ts";

export { printPartitions } from "./describe.ts";
export { Disks, type DisksOf, type Mount, type Place } from "./disks.ts";
export { type FileStoreOptions, fileStore } from "./environment.ts";
export { readSectors, writeSectors } from "./transfer.ts";

export interface DiskCommandOptions {
  /** Whether there are `rm`, `mkdir` and `mv`, which older versions lack. */
  readonly editing?: boolean;
}

/** The commands for files and partitions. */
export function diskCommands(disksOf: DisksOf, options: DiskCommandOptions = {}): Command[] {
  return [...fileCommands(disksOf, options), partCommand(disksOf)];
}
