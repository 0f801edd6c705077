import type { ParallelNorChip } from "@dryboot/nor-flash";
import type { Family } from "../../wiring.ts";

export interface Parts {
  /** The parallel chips, which are on the bus already. */
  flashChips: readonly ParallelNorChip[];
}

export type Host = Record<never, never>;

export const family: Family = {
  slots: ({ spi = [], flash = [] }) => [...spi.map((_, i) => `spi${i}`), ...flash.map((_, i) => `flash${i}`)],
  async wire(wiring) {
    const { flash = [] } = wiring.description;
    if (flash.length === 0) return;
    const { mapFlashChip } = await import("./chips.ts");
    wiring.parts.flashChips = flash.map((chip, i) => mapFlashChip(wiring, `flash${i}`, chip));
  },
};
