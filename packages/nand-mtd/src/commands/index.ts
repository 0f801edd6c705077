import type { Command, EnvironmentStore, Shell } from "@dryboot/ucmd-core";
import type { MtdDevice } from "../driver/mtd-device.ts";
import { type NandEnvironmentPlace, nandEnvironment, type UbiEnvironmentPlace, ubiEnvironment } from "./environment.ts";
import { Flash, type FlashOptions, type FoundPartition } from "./flash.ts";
import { mtdCommand } from "./mtd/index.ts";
import { partitionCommands } from "./mtdparts.ts";
import { nandCommands } from "./nand/index.ts";
import { ubiCommands } from "./ubi/index.ts";

export type { FlashOptions, FoundPartition, MtdFinder } from "./flash.ts";

export type EnvironmentPlace = ({ type: "nand" } & NandEnvironmentPlace) | ({ type: "ubi" } & UbiEnvironmentPlace);

/** What one running U-Boot does with its flash. */
export interface FlashConsole {
  /** `mtd`, `mtdparts`, `chpart`, `ubi` and `ubifsmount`; with any NAND, also `nand` and `nboot`. */
  commands(): Command[];
  /** Looks up a partition of `mtdparts` by its name or as `nand0,1`, printing why if there is none. */
  findPartition(shell: Shell, name: string, type: MtdDevice["type"]): Promise<FoundPartition | undefined>;
  /** A store in the first NAND, if there is one, or in UBI. */
  environment(place: EnvironmentPlace): EnvironmentStore | undefined;
}

export function flashConsole(options: FlashOptions): FlashConsole {
  const flash = new Flash(options);
  const [first] = flash.nands;
  return {
    commands: () => [
      ...(first ? nandCommands(flash) : []),
      mtdCommand(flash),
      ...partitionCommands(flash),
      ...ubiCommands(flash.ubi),
    ],
    findPartition: (...args) => flash.findPartition(...args),
    environment: (place) =>
      place.type === "ubi" ? ubiEnvironment(flash.ubi, place) : first && nandEnvironment(first, place),
  };
}
