import { hex } from "@dryboot/bytes";
import type { AddressSpace, Clock, Device, Report, Stateful } from "@dryboot/register-bus";
import { Uart16550, type UartState } from "./uart.ts";

export interface Pc87308Options {
  readonly clock: Clock;
  /** The ISA ports. */
  readonly io: AddressSpace;
  /** Of the index register, as the BADDR pins strap it: 0x15c or 0x2e. */
  readonly port: number;
  readonly report?: Report;
}

export interface Pc87308State {
  index: number;
  /** 256 registers for each logical device. Those of the chip as a whole are among the first one's. */
  registers: Uint8Array;
  uarts: UartState[];
}

const Index = { DEVICE: 0x07, ID: 0x20, ACTIVATE: 0x30, BASE: 0x60 };
const [CHIP_ID, LOGICAL_DEVICES, UART_CLOCK] = [0xa0, 9, 1_843_200];
/** The logical device of each UART, and its address after reset. */
const UARTS = [
  { device: 6, base: 0x3f8 },
  { device: 5, base: 0x2f8 },
] as const;

/**
 * The configuration ports and the two UARTs of National's PC87308 super-I/O. The other logical devices hold their
 * configuration, but answer at no port.
 */
export class Pc87308 implements Device, Stateful<Pc87308State> {
  readonly name = "super-io";
  readonly size = 2;
  readonly byteOrder = "little";
  readonly uarts: readonly [Uart16550, Uart16550];
  readonly #io: AddressSpace;
  readonly #registers = new Uint8Array(256 * LOGICAL_DEVICES);
  #index = 0;
  #unmap: (() => void)[] = [];

  constructor({ clock, io, port, report }: Pc87308Options) {
    const uart = (name: string) => new Uart16550({ clock, frequency: UART_CLOCK, name, report });
    this.uarts = [uart("com1"), uart("com2")];
    this.#io = io;
    this.#registers[Index.ID] = CHIP_ID;
    for (const { device, base } of UARTS) this.#registers.set([base >> 8, base], 256 * device + Index.BASE);
    io.map(port, this);
  }

  read(offset: number): number {
    return offset === 0 ? this.#index : (this.#registers[this.#selected] ?? 0);
  }

  write(offset: number, size: number, value: number): void {
    if (offset === 0) this.#index = value & 0xff;
    if ((offset === 0 && size === 1) || this.#index === Index.ID) return;
    this.#registers[this.#selected] = offset === 0 ? value >> 8 : value;
    this.#decode();
  }

  describe(offset: number): string {
    return offset === 0 ? "index" : `register 0x${hex(this.#index, 2)}`;
  }

  /** Turns the first UART on at 0x3f8, as a boot loader does. Returns that port. */
  activateConsole(): number {
    this.write(0, 2, (UARTS[0].device << 8) | Index.DEVICE);
    this.write(0, 2, (1 << 8) | Index.ACTIVATE);
    return UARTS[0].base;
  }

  saveState(): Pc87308State {
    const uarts = this.uarts.map((uart) => uart.saveState());
    return { index: this.#index, registers: this.#registers.slice(), uarts };
  }

  restoreState({ index, registers, uarts }: Pc87308State): void {
    this.#index = index;
    this.#registers.set(registers);
    for (const [i, state] of uarts.entries()) this.uarts[i]?.restoreState(state);
    this.#decode();
  }

  get #selected(): number {
    return this.#index + (this.#index < Index.ACTIVATE ? 0 : 256 * (this.#registers[Index.DEVICE] ?? 0));
  }

  #decode(): void {
    for (const unmap of this.#unmap.splice(0)) unmap();
    for (const [i, uart] of this.uarts.entries()) {
      const own = this.#registers.subarray(256 * (UARTS[i]?.device ?? 0));
      const base = (((own[Index.BASE] ?? 0) << 8) | (own[Index.BASE + 1] ?? 0)) & -uart.size;
      // Two devices at one port would fight. Here the one that was there first keeps it.
      const taken = this.#io.spans(base, uart.size).length > 0;
      if ((own[Index.ACTIVATE] ?? 0) & 1 && !taken) this.#unmap.push(this.#io.map(base, uart));
    }
  }
}
