import { hex } from "@dryboot/bytes";
import { type AccessSize, type Device, RegisterFile, type Report, type Stateful } from "@dryboot/register-bus";
import type { PciBus } from "./pci-bus.ts";
import { allOnes } from "./pci-master.ts";
import { bridgeRegisters, headerRegisters } from "./registers.ts";

export interface ConfigurationState {
  header: Record<string, number>;
  bridge: Record<string, number>;
  address: number;
}

/** The chip's own configuration space, and the two ports through which its core reaches everyone's. */
export class Configuration implements Device, Stateful<ConfigurationState> {
  readonly name = "bridge";
  readonly size = bridgeRegisters.size;
  readonly byteOrder = "little";
  readonly header = new RegisterFile(headerRegisters);
  readonly bridge: RegisterFile<typeof bridgeRegisters>;
  readonly #pci: PciBus;
  readonly #changed: () => void;
  #address = 0;

  readonly addressPort: Device = {
    name: "CONFIG_ADDR",
    size: 0x20_0000,
    byteOrder: "little",
    read: (offset, size) => ((this.#address >>> (8 * (offset % 4))) & allOnes(size)) >>> 0,
    write: (offset, size, value) => {
      const shift = 8 * (offset % 4);
      this.#address = ((this.#address & ~(allOnes(size) << shift)) | (value << shift)) >>> 0;
    },
    describe: (_offset, _size, value) =>
      `${hex((value >> 16) & 0xff, 2)}.${hex((value >> 11) & 31, 2)}.${(value >> 8) & 7} register 0x${hex(value & 0xfc)}`,
  };

  readonly dataPort: Device = {
    name: "CONFIG_DATA",
    size: 0x10_0000,
    byteOrder: "little",
    read: (offset, size) => this.#claim()?.read(this.#register(offset), size) ?? allOnes(size),
    write: (offset, size, value) => this.#claim()?.write(this.#register(offset), size, value),
    describe: (offset, ...access) => {
      const target = this.#selected();
      return target ? (target.describe?.(this.#register(offset), ...access) ?? target.name) : "(master abort)";
    },
  };

  /** `changed` hears of every write, as most registers here move something in the address map. */
  constructor(pci: PciBus, changed: () => void, report?: Report) {
    this.#pci = pci;
    this.#changed = changed;
    // Software reads all of a configuration space as a matter of course, so gaps are not worth a finding.
    this.bridge = new RegisterFile(
      bridgeRegisters,
      {},
      (found) => found.code !== "unknown-register" && report?.(found),
    );
  }

  read(offset: number, size: AccessSize): number {
    return this.#fileAt(offset).read(offset, size);
  }

  write(offset: number, size: AccessSize, value: number): void {
    this.#fileAt(offset).write(offset, size, value);
    this.#changed();
  }

  describe(offset: number, size: AccessSize, value: number): string | undefined {
    return this.#fileAt(offset).describe(offset, size, value);
  }

  saveState(): ConfigurationState {
    return { header: this.header.saveState(), bridge: this.bridge.saveState(), address: this.#address };
  }

  restoreState({ header, bridge, address }: ConfigurationState): void {
    this.header.restoreState(header);
    this.bridge.restoreState(bridge);
    this.#address = address;
  }

  #fileAt(offset: number) {
    return offset < headerRegisters.size ? this.header : this.bridge;
  }

  #register(offset: number): number {
    return (this.#address & 0xfc) + (offset % 4);
  }

  #selected(): Device | undefined {
    const [enabled, bus] = [this.#address >>> 31, (this.#address >> 16) & 0xff];
    const [device, fn] = [(this.#address >> 11) & 31, (this.#address >> 8) & 7];
    if (!enabled || bus !== 0) return undefined;
    if (device === 0) return fn === 0 ? this : undefined;
    return this.header.registers.PCICR.MASTER.value ? this.#pci.find(device, fn) : undefined;
  }

  #claim(): Device | undefined {
    const target = this.#selected();
    if (!target) this.header.registers.PCISR.MASTER_ABORT.value = 1;
    return target;
  }
}
