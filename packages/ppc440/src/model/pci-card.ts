import { type AccessSize, type Device, type Placement, Ram, RegisterFile, type Stateful } from "@dryboot/register-bus";
import { COMMAND, HEADER } from "./pci-registers.ts";

export interface PciCardOptions {
  readonly vendorId: number;
  readonly deviceId: number;
  /** Class, sub-class and interface, such as 0x020000 for Ethernet. */
  readonly classCode: number;
  /** Up to six. A size is a power of two; `device` is what answers there, by default memory. */
  readonly bars?: readonly { readonly size: number; readonly io?: boolean; readonly device?: Device }[];
}

interface CardState {
  header: Record<string, number>;
  memories: unknown[];
}

const fixed = (offset: number, reset: number) =>
  ({ offset, reset, fields: { ALL: { bits: [31, 0], access: "ro" } } }) as const;
const plain = (offset: number) => ({ offset, width: 1, fields: { VALUE: { bits: [7, 0] } } }) as const;

/** A single-function card: a configuration header, and base address registers that size and place what is behind them. */
export class PciCard implements Stateful<CardState> {
  readonly #header: RegisterFile;
  readonly #bars: { io: boolean; size: number; device: Device }[];

  constructor({ vendorId, deviceId, classCode, bars = [] }: PciCardOptions) {
    this.#bars = bars.map(({ size, io = false, device = new Ram({ name: "pci-card", size }) }) => ({
      io,
      size,
      device,
    }));
    const barSpecs = this.#bars.map(({ io, size }, n) => [
      `BAR${n}`,
      { offset: HEADER.bars + 4 * n, reset: +io, fields: { BASE: { bits: [31, Math.log2(size)] } } },
    ]);
    this.#header = new RegisterFile({
      name: "pci-card",
      size: 0x100,
      width: 4,
      byteOrder: "little",
      registers: {
        ID: fixed(HEADER.vendor, deviceId * 0x1_0000 + vendorId),
        COMMAND: { offset: HEADER.command, fields: { ENABLES: { bits: [2, 0] } } },
        CLASS: fixed(HEADER.class, classCode * 0x100),
        CACHE_LINE: plain(HEADER.latency - 1),
        LATENCY: plain(HEADER.latency),
        LINE: plain(HEADER.line),
        PIN: { offset: HEADER.line + 1, width: 1, reset: 1, fields: {} },
        ...Object.fromEntries(barSpecs),
      },
    });
  }

  readConfiguration(offset: number, size: AccessSize): number {
    return this.#header.read(offset, size);
  }

  writeConfiguration(offset: number, size: AccessSize, value: number): void {
    this.#header.write(offset, size, value);
  }

  /** What it answers in one of the two spaces, as it is now configured. */
  placements(space: "io" | "memory"): Placement[] {
    if (!(this.#header.read(HEADER.command, 2) & COMMAND[space])) return [];
    return this.#bars.flatMap(({ io, size, device }, n) =>
      io === (space === "io")
        ? { base: this.#header.read(HEADER.bars + 4 * n, 4) - +io, device, size: Math.min(size, device.size) }
        : [],
    );
  }

  /** Of what is behind the base address registers, only RAM is saved. */
  saveState(): CardState {
    const memories = this.#bars.map(({ device }) => (device instanceof Ram ? device.saveState() : null));
    return { header: this.#header.saveState(), memories };
  }

  restoreState({ header, memories }: CardState): void {
    this.#header.restoreState(header);
    for (const [n, { device }] of this.#bars.entries()) {
      if (device instanceof Ram) (device as Stateful).restoreState(memories[n]);
    }
  }
}
