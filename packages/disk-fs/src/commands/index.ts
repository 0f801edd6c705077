import type { Command } from "@dryboot/ucmd-core";
import type { PlainInterface } from "../driver/plain-disk.ts";
import type { DisksOf } from "./disks.ts";
import { fileVariableCommand } from "./file-variable.ts";
import { fileCommands } from "./files.ts";
import { gptCommand } from "./gpt.ts";
import { interfaceCommand, partitionCopyCommand } from "./interfaces.ts";
import { mbrCommand } from "./mbr.ts";
import { partCommand } from "./part.ts";
import { showCommand } from "./show.ts";

export { printPartitions } from "./describe.ts";
export { Disks, type DisksOf, type Mount, type Place } from "./disks.ts";
export { type FileStoreOptions, fileStore } from "./environment.ts";
export { startUsbBus } from "./interfaces.ts";
export { say } from "./replies.ts";
export { readSectors, writeSectors } from "./transfer.ts";

export interface DiskCommandOptions {
  /** The kinds of disk that get a command of their own. MMC's is in `@dryboot/mmc`. */
  readonly interfaces?: readonly PlainInterface[];
  /** Whether there are `rm`, `mkdir`, `mv` and `write`, which older versions lack. */
  readonly editing?: boolean;
}

/** The commands for files, partitions and blocks. */
export function diskCommands(
  disksOf: DisksOf,
  { interfaces = [], editing = true }: DiskCommandOptions = {},
): Command[] {
  return [
    ...fileCommands(disksOf, { editing }),
    showCommand(disksOf, "cat"),
    showCommand(disksOf, "xxd"),
    fileVariableCommand,
    partCommand(disksOf),
    mbrCommand(disksOf),
    gptCommand(disksOf),
    partitionCopyCommand(disksOf, "read"),
    ...(editing ? [partitionCopyCommand(disksOf, "write")] : []),
    ...interfaces.map((name) => interfaceCommand(disksOf, name)),
  ];
}
