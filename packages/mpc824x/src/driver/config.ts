import { swapBytes } from "@dryboot/bytes";
import type { AccessSize, Bus } from "@dryboot/register-bus";
import { MAP_B } from "../model/address-map.ts";

/** One PCI function's configuration registers, through the core's two ports. Device 0 is the chip itself. */
export class PciConfig {
  readonly #bus: Bus;
  readonly #selector: number;

  constructor(bus: Bus, device = 0, fn = 0) {
    this.#bus = bus;
    this.#selector = 0x8000_0000 + (device << 11) + (fn << 8);
  }

  read(offset: number, size: AccessSize = 4): number {
    return swapBytes(this.#bus.read(this.#select(offset), size), size);
  }

  write(offset: number, value: number, size: AccessSize = 4): void {
    this.#bus.write(this.#select(offset), size, swapBytes(value, size));
  }

  #select(offset: number): number {
    this.#bus.write(MAP_B.configAddress, 4, swapBytes(this.#selector + (offset & 0xfc), 4));
    return MAP_B.configData + (offset % 4);
  }
}
