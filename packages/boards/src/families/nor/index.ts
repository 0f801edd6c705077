import type { ParallelNorChip, SpiNorChip } from "@dryboot/nor-flash";
import type { SpiSocket } from "@dryboot/nor-flash/commands";
import { type Family, once } from "../../wiring.ts";

export interface Parts {
  /** The parallel chips, which are on the bus already. */
  flashChips: readonly ParallelNorChip[];
  /** The serial chips, in the order of their slots. */
  spiSockets: () => Promise<readonly SpiSocket[]>;
  /** The serial chip in a slot, for what runs before U-Boot. */
  spiChip: (number: number) => Promise<SpiNorChip | undefined>;
}

export type Host = Record<never, never>;

export const family: Family = {
  slots: ({ spi = [], flash = [] }) => [...spi.map((_, i) => `spi${i}`), ...flash.map((_, i) => `flash${i}`)],

  async wire(wiring) {
    const { description, parts, host } = wiring;
    const { spi = [], flash = [] } = description;
    if (flash.length > 0) (await import("./parallel.ts")).wireParallel(wiring, flash);
    if (spi.length === 0) return;

    const serial = once(async () => (await import("./serial.ts")).serialFlash(wiring, spi));
    parts.spiSockets = async () => (await serial()).sockets;
    parts.spiChip = async (number) => (await serial()).chips[number]?.();
    wiring.addCommands(async () => [(await serial()).command]);
    for (const [i, { mtd = true, partitions }] of spi.entries()) {
      if (mtd) parts.mtd?.add(async (probe, shell) => (await serial()).mtdDevice(i, probe, shell), partitions);
      // An image that does not fit is refused at once.
      if (host.media?.[`spi${i}`]) (await serial()).chips[i]?.();
    }
    const store = description.environment?.store;
    if (store?.type === "spi") parts.environmentStore = (await serial()).environment(store);
  },
};
