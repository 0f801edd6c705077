import type { I2cBus } from "@dryboot/i2c-mpc8240";
import type { Mpc824x } from "@dryboot/mpc824x";
import { type Family, once } from "../../wiring.ts";
import { eepromSlots } from "./slots.ts";

export interface Mpc824xParts {
  readonly chip: Mpc824x;
  /** The I/O processors on its PCI bus. */
  readonly agents: readonly Mpc824x[];
  readonly eumbbar: number;
  /** Takes the chip from reset to where a boot loader leaves it. The console's start-up calls it. */
  bringUp(): void;
}

export interface Parts {
  i2cBuses: () => Promise<readonly I2cBus[]>;
  mpc824x: Mpc824xParts;
}

export interface Host {
  /** Is given each I2C bus as it is made, at every power-on. */
  watchI2c: (bus: I2cBus, index: number) => void;
}

export const family: Family = {
  slots: eepromSlots,
  async wire(wiring) {
    const { description, parts } = wiring;
    if (description.i2c) parts.i2cBuses = once(async () => (await import("./i2c.ts")).makeBuses(wiring));
    if (!description.mpc824x) return;
    const { wireChip } = await import("./chip.ts");
    parts.mpc824x = wireChip(wiring, description.mpc824x, (await parts.i2cBuses?.())?.[0]);
    wiring.onStart(parts.mpc824x.bringUp);
  },
};
