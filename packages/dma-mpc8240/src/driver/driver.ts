import { type Bus, type Fields, RegisterPort } from "@dryboot/register-bus";
import { DESCRIPTOR_SIZE, encodeLink, type Link, type Segment } from "../format/descriptor.ts";
import { dmaRegisters, MAX_COUNT } from "../model/registers.ts";

/** The chip's own core reaches a channel from EUMBBAR (LOCAL); a PCI master does from PCSRBAR (REMOTE). */
export type DmaLocation = { readonly eumbbar: number } | { readonly pcsrbar: number };

export type DmaEvent = "local-memory-error" | "pci-error" | "end-of-segment" | "end-of-chain";
export type DmaResult = "success" | "busy" | "invalid";

/** `end-of-chain` is also the end of a direct transfer. */
export type DmaHandlers = { readonly [Event in DmaEvent]?: (driver: DmaDriver) => void };

export interface BuildOptions {
  readonly start?: boolean;
  /** DMR's other fields, such as `EOTIE` or `SAHE`. Those not given keep their values. */
  readonly mode?: Partial<Fields<typeof dmaRegisters, "DMR">>;
}

/** Most urgent first. */
const EVENTS = [
  ["local-memory-error", "LME"],
  ["pci-error", "PE"],
  ["end-of-segment", "EOSI"],
  ["end-of-chain", "EOCAI"],
] as const;

/** Drives one channel, only through its registers. */
export class DmaDriver {
  /** Gets and sets any register, by field. */
  readonly registers: RegisterPort<typeof dmaRegisters>;

  constructor(bus: Bus, location: DmaLocation, channel: 0 | 1) {
    const first = "eumbbar" in location ? location.eumbbar + 0x1100 : location.pcsrbar + 0x100;
    this.registers = new RegisterPort(dmaRegisters, bus, first + dmaRegisters.size * channel);
  }

  get busy(): boolean {
    return this.registers.get("DSR").CB === 1;
  }

  /** What is left of the current segment. */
  get current(): Segment {
    const { registers } = this;
    return { source: registers.read("SAR"), destination: registers.read("DAR"), count: registers.read("BCR") };
  }

  /** Sets up a direct transfer. */
  buildCurrent(transfer: Segment & Pick<Link, "type" | "snoop">, options: BuildOptions = {}): DmaResult {
    if (transfer.count < 0 || transfer.count > MAX_COUNT) return "invalid";
    if (this.busy) return "busy";
    this.registers.write("SAR", transfer.source);
    this.registers.write("DAR", transfer.destination);
    this.registers.write("BCR", transfer.count);
    return this.#build({ ...transfer, address: 0 }, 1, options);
  }

  /** Sets up a chain, whose descriptors are already in memory. They are in PCI memory if `mode.DL` is set. */
  buildDescriptor(first: Link, options: BuildOptions = {}): DmaResult {
    if (first.address % DESCRIPTOR_SIZE !== 0) return "invalid";
    return this.busy ? "busy" : this.#build(first, 0, options);
  }

  /** Clears, then sets CS. After `halt`, this resumes. */
  start(): DmaResult {
    if (this.busy) return "busy";
    this.halt();
    this.registers.update("DMR", { CS: 1 });
    return "success";
  }

  halt(): void {
    this.registers.update("DMR", { CS: 0 });
  }

  /** Makes the channel read its current link again, after the chain has been extended. */
  continueChain(): DmaResult {
    const mode = this.registers.get("DMR");
    if (mode.CTM) return "invalid";
    this.registers.set("DMR", { ...mode, CC: 1 });
    return "success";
  }

  /** Clears what has happened, and then calls the handler of each event, so a handler may start the next transfer. */
  serviceInterrupt(handlers: DmaHandlers = {}): DmaEvent[] {
    const status = this.registers.get("DSR");
    const events = EVENTS.filter(([, flag]) => status[flag]).map(([event]) => event);
    if (events.length > 0) this.registers.set("DSR", { ...status, CB: 0 });
    for (const event of events) handlers[event]?.(this);
    return events;
  }

  #build(link: Link, direct: number, { start, mode }: BuildOptions): DmaResult {
    this.registers.write("CDAR", encodeLink(link));
    this.registers.update("DMR", { ...mode, CTM: direct, CC: 0, CS: 0 });
    return start ? this.start() : "success";
  }
}
