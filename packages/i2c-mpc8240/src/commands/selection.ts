import { FAILURE, type Shell, type Status, scanNumber } from "@dryboot/ucmd-core";
import { type Chip, type ConsoleBus, EINVAL } from "./console-bus.ts";

export const ENODEV = -19;

/** An argument as a C `unsigned int`, and as an `int`. */
export const unsigned = (text = "", base: 10 | 16 = 16) => Number(BigInt.asUintN(32, scanNumber(text, base).value));
export const signed = (text = "", base: 10 | 16 = 16) => unsigned(text, base) | 0;

/** The arguments `chip offset[.n]`. */
export interface Place {
  readonly address: number;
  readonly offset: number;
  /** -1 leaves the chip's setting as it is. */
  readonly offsetBytes: number;
}

/** Nothing, if the suffix asks for more than 3 bytes. A dot after the eighth character goes unseen. */
export function parsePlace(chip = "", offset = ""): Place | undefined {
  const dot = offset.slice(0, 8).indexOf(".");
  const offsetBytes = dot < 0 ? -1 : (offset.charCodeAt(dot + 1) || 0) - 0x30;
  return offsetBytes > 3 ? undefined : { address: unsigned(chip), offset: unsigned(offset), offsetBytes };
}

export function complain(shell: Shell, doing: "reading" | "writing", error: number): Status {
  shell.print(`Error ${doing} the chip: ${error}\n`);
  return FAILURE;
}

/** A chip on its bus. */
export interface Reached {
  readonly bus: ConsoleBus;
  readonly chip: Chip;
}

/** The buses, and which of them `i2c dev` has chosen. */
export class Selection {
  readonly buses: readonly ConsoleBus[];
  index: number;

  constructor(buses: readonly ConsoleBus[]) {
    this.buses = buses;
    this.index = buses.findIndex(({ options }) => options.selected);
  }

  /** Says so if there is none. */
  current(shell: Shell): ConsoleBus | undefined {
    const bus = this.buses[this.index];
    if (!bus) shell.print("No I2C bus selected\n");
    return bus?.activate();
  }

  /** Finds a chip, or complains. An offset length that is given stays with the chip. */
  reach(
    shell: Shell,
    { address, offsetBytes }: Omit<Place, "offset">,
    doing: "reading" | "writing",
  ): Reached | undefined {
    const bus = this.current(shell);
    const chip = bus?.chip(address);
    if (!bus || !chip || offsetBytes < -1) return void complain(shell, doing, bus ? EINVAL : ENODEV);
    if (offsetBytes >= 0) chip.offsetBytes = offsetBytes;
    return { bus, chip };
  }
}
