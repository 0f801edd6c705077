import type { DisksOf } from "@dryboot/disk-fs/commands";
import { type Command, subcommands } from "@dryboot/ucmd-core";
import { blockSubcommands } from "./blocks.ts";
import { bootSubcommands } from "./boot-areas.ts";
import { hardwarePartitionSubcommand } from "./hardware-partitions.ts";
import { Slots } from "./slots.ts";

export { type MmcStoreOptions, mmcStore } from "./environment.ts";

/** `mmc` and `mmcinfo`. */
export function mmcCommands(disksOf: DisksOf): Command[] {
  const slots = new Slots(disksOf);
  const mmc: Command = {
    name: "mmc",
    maxArgs: 29,
    repeatable: true,
    usage: "use SD cards and eMMC",
    help: `info - describe the current card
mmc list - list the slots
mmc dev [dev [area [mode]]] - restart a card and make it current; areas 1 and 2 are an eMMC's boot areas
mmc rescan [mode] - restart the current card
mmc part - print its partition table
mmc read|write address block count - copy blocks of 512 bytes
mmc erase block count | partition-name
mmc wp [0|1] - protect one or both boot areas until the power goes
mmc partconf dev [variable | ack boot-area access-area] - show or set where an eMMC boots from
mmc bootbus dev width keep mode - set the bus for booting
mmc bootpart-resize dev boot-MB rpmb-MB
mmc rst-function dev 0|1|2 - enable (1) or disable (2) the reset pin, for good
mmc hwpartition [user [enh start count] [wrrel on|off]] [gpN count [enh] [wrrel on|off]]... [check|set|complete]
mmc setdsr value - set the driver stage register`,
    ...subcommands([...blockSubcommands(slots), ...bootSubcommands(slots), hardwarePartitionSubcommand(slots)]),
  };
  const mmcinfo: Command = {
    name: "mmcinfo",
    maxArgs: 1,
    usage: "describe the current card",
    help: "- the same as `mmc info`",
    run: (shell, _, flags) => mmc.run(shell, ["mmc", "info"], flags),
  };
  return [mmc, mmcinfo];
}
