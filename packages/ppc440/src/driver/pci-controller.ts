import { alignUp, swapBytes } from "@dryboot/bytes";
import { type AccessSize, type Bus, RegisterPort } from "@dryboot/register-bus";
import { BAR_COUNT, COMMAND, configurationPorts, HEADER, PCIX, pcixRegisters } from "../model/pci-registers.ts";

/** A range of PCI addresses that cards may be given, and where the core sees it. */
export interface PciRegion {
  readonly kind: "io" | "memory";
  readonly busAddress: number;
  readonly address: number;
  readonly size: number;
}

export interface PciDevice {
  readonly slot: number;
  readonly vendorId: number;
  readonly deviceId: number;
  readonly classCode: number;
}

const SLOTS = 32;
/** A base address of 0 would look unassigned. */
const LOWEST_ADDRESS = 0x1000;

/** What start-up knows of the PCI bus. A board's hooks may change it. */
export class PciController {
  /** The bridge's own registers. */
  readonly bridge: RegisterPort<typeof pcixRegisters>;
  regions: PciRegion[] = [];
  /** Gives the interrupt line of the card in a slot. */
  routeInterrupt: ((slot: number) => number) | undefined;
  /** What `enumerate` has found. */
  readonly devices: PciDevice[] = [];
  readonly #bus: Bus;
  readonly #ports: number;

  constructor(bus: Bus, pciBase: number) {
    this.bridge = new RegisterPort(pcixRegisters, bus, pciBase + PCIX.registers);
    this.#bus = bus;
    this.#ports = pciBase + PCIX.configuration;
  }

  read(slot: number, offset: number, size: AccessSize = 4): number {
    return swapBytes(this.#bus.read(this.#select(slot, offset), size), size);
  }

  write(slot: number, offset: number, value: number, size: AccessSize = 4): void {
    this.#bus.write(this.#select(slot, offset), size, swapBytes(value, size));
  }

  /** Finds the cards, gives each its addresses, and enables it. What does not fit its region is left unassigned. */
  enumerate(): void {
    const next = new Map(this.regions.map((region) => [region, region.busAddress || LOWEST_ADDRESS]));
    const allocate = (kind: PciRegion["kind"], size: number) => {
      for (const [region, lowest] of next) {
        const base = alignUp(lowest, size);
        if (region.kind !== kind || base + size > region.busAddress + region.size) continue;
        next.set(region, base + size);
        return base;
      }
      return undefined;
    };
    for (let slot = 1; slot < SLOTS; slot++) {
      const vendorId = this.read(slot, HEADER.vendor, 2);
      if (vendorId === 0xffff || vendorId === 0) continue;
      const [deviceId, classCode] = [this.read(slot, HEADER.device, 2), this.read(slot, HEADER.class) >>> 8];
      this.devices.push({ slot, vendorId, deviceId, classCode });
      this.#configure(slot, allocate);
    }
    this.bridge.set("STATUS", { MASTER_ABORT: 1 });
  }

  #configure(slot: number, allocate: (kind: PciRegion["kind"], size: number) => number | undefined): void {
    let command: number = COMMAND.master;
    for (let offset = HEADER.bars; offset < HEADER.bars + 4 * BAR_COUNT; offset += 4) {
      this.write(slot, offset, 0xffff_ffff);
      const answer = this.read(slot, offset);
      if (answer === 0) continue;
      const kind = answer & 1 ? "io" : "memory";
      const base = allocate(kind, 2 ** 32 - answer + (answer % (kind === "io" ? 4 : 16)));
      if (base !== undefined) this.write(slot, offset, base);
      command |= COMMAND[kind];
    }
    this.write(slot, HEADER.command, command, 2);
    this.write(slot, HEADER.latency, 0x80, 1);
    if (this.routeInterrupt) this.write(slot, HEADER.line, this.routeInterrupt(slot), 1);
  }

  #select(slot: number, offset: number): number {
    new RegisterPort(configurationPorts, this.#bus, this.#ports).set("CFGADR", {
      ENABLE: 1,
      DEVICE: slot,
      REGISTER: offset >> 2,
    });
    return this.#ports + 4 + (offset % 4);
  }
}

const CLASS_NAMES = [
  "Build before PCI Rev2.0",
  "Mass storage controller",
  "Network controller",
  "Display controller",
  "Multimedia device",
  "Memory controller",
  "Bridge device",
  "Simple comm. controller",
  "Base system peripheral",
  "Input device",
  "Docking station",
  "Processor",
  "Serial bus controller",
  "",
  "Intelligent controller",
  "Satellite controller",
  "Cryptographic device",
  "DSP",
];

/** As U-Boot prints it. */
export const className = ({ classCode }: PciDevice): string =>
  classCode >> 16 === 0xff ? "Does not fit any class" : CLASS_NAMES[classCode >> 16] || "???";
