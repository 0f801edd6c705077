import { hex } from "@dryboot/bytes";
import type { DisksOf } from "@dryboot/disk-fs/commands";
import type { Shell } from "@dryboot/ucmd-core";
import { MmcDisk, type Restart } from "../driver/mmc-disk.ts";
import type { Card } from "../model/card.ts";

export interface Started {
  readonly disk: MmcDisk;
  readonly card: Card;
}

/** A board's slots, and which of them the `mmc` command is on. */
export class Slots {
  current = 0;
  readonly #disksOf: DisksOf;

  constructor(disksOf: DisksOf) {
    this.#disksOf = disksOf;
  }

  all(shell: Shell): MmcDisk[] {
    return this.#disksOf(shell)
      .list("mmc")
      .filter((disk) => disk instanceof MmcDisk);
  }

  find(shell: Shell, number: number): MmcDisk | undefined {
    const disk = this.all(shell).find((candidate) => candidate.number === number);
    if (!disk) shell.print(`MMC Device ${number} not found\n`);
    return disk;
  }

  start(shell: Shell, number = this.current, restart?: Restart): Started | undefined {
    const disk = this.find(shell, number);
    if (!disk) shell.print(`no mmc device at slot ${hex(number >>> 0)}\n`);
    const card = disk?.start(restart);
    return disk && card && { disk, card };
  }

  /** As `start`, for a command that prints `refusal` if it finds an SD card. */
  startEmmc(shell: Shell, number: number, refusal: string): Started | undefined {
    const started = this.start(shell, number);
    if (started?.card.type !== "sd") return started;
    shell.print(`${refusal}\n`);
    return undefined;
  }
}
