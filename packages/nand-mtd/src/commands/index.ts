import type { Command } from "@dryboot/ucmd-core";
import type { Flash } from "./flash.ts";
import { mtdCommand } from "./mtd/index.ts";
import { partitionCommands } from "./mtdparts.ts";
import { nandCommands } from "./nand/index.ts";
import { ubiCommands } from "./ubi/index.ts";

export { nandEnvironment, ubiEnvironment } from "./environment.ts";
export { Flash, type FlashOptions, type FoundPartition, type MtdFinder } from "./flash.ts";

/** `mtd`, `mtdparts`, `chpart`, `ubi` and `ubifsmount`; with any NAND, also `nand` and `nboot`. */
export const flashCommands = (flash: Flash): Command[] => [
  ...(flash.nands.length > 0 ? nandCommands(flash) : []),
  mtdCommand(flash),
  ...partitionCommands(flash),
  ...ubiCommands(flash.ubi),
];
