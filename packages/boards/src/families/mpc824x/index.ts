import type { I2cAdapter, I2cBus, I2cRecorder } from "@dryboot/i2c-mpc8240";
import type { AgentWindows, Mpc824x } from "@dryboot/mpc824x";
import { type Family, once } from "../../wiring.ts";
import { eepromSlots } from "./slots.ts";

export interface Mpc824xParts {
  readonly chip: Mpc824x;
  /** The I/O processors on its PCI bus. */
  readonly agents: readonly Mpc824x[];
  /** Where `bringUp` has put each of them. */
  readonly agentWindows: readonly AgentWindows[];
  readonly eumbbar: number;
  /** Takes the chip from reset to where a boot loader leaves it. The console's start-up calls it. */
  bringUp(): void;
}

export interface Parts {
  i2cBuses: () => Promise<readonly I2cBus[]>;
  /** A logic analyser on each bus, from the first call on. */
  i2cRecorders: () => Promise<readonly I2cRecorder[]>;
  /** The driver of the first bus's controller, and the number that it fails with. */
  i2cController: { adapter: I2cAdapter; errorCode: number };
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
    if (description.i2c) {
      const buses = once(async () => (await import("./i2c.ts")).makeBuses(wiring));
      parts.i2cBuses = buses;
      parts.i2cRecorders = once(async () => (await import("./i2c.ts")).record(await buses()));
      wiring.addCommands(async () => (await import("./i2c-commands.ts")).boardI2cCommands(wiring, await buses()));
    }
    if (!description.mpc824x) return;
    const { wireChip } = await import("./chip.ts");
    const chip = wireChip(wiring, description.mpc824x, (await parts.i2cBuses?.())?.[0]);
    parts.mpc824x = chip;
    wiring.onStart((shell) => {
      chip.bringUp();
      const [uart] = chip.chip.duart?.channels ?? [];
      if (uart) uart.onTransmit = (byte) => shell.print(String.fromCharCode(byte));
    });
    wiring.addCommands(async () => (await import("./commands.ts")).chipCommands(chip));
  },
};
