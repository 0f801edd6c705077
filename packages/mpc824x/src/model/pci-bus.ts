import { AddressSpace, type Device } from "@dryboot/register-bus";

/** One PCI bus. Map a card's memory and ports straight into its two spaces. */
export class PciBus {
  readonly memory = new AddressSpace({ name: "PCI memory", addressBits: 32, byteOrder: "little" });
  readonly io = new AddressSpace({ name: "PCI I/O", addressBits: 32, byteOrder: "little" });
  readonly #functions = new Map<number, Device>();

  /** Adds a function, given as its little-endian configuration space. IDSEL reaches devices 10 to 30. */
  attach(device: number, configuration: Device, fn = 0): void {
    if (device < 10 || device > 30) throw new RangeError(`no IDSEL line selects PCI device ${device}; use 10 to 30`);
    if (this.find(device, fn)) throw new RangeError(`PCI device ${device}.${fn} is taken`);
    this.#functions.set(8 * device + fn, configuration);
  }

  find(device: number, fn: number): Device | undefined {
    return this.#functions.get(8 * device + fn);
  }
}
