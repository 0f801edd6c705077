import { type Bus, type Clock, MILLISECOND, RegisterPort } from "@dryboot/register-bus";
import { uartRegisters } from "../model/registers.ts";

/** The registers at the addresses that software uses, where banked ones overlap. */
const portRegisters = {
  ...uartRegisters,
  registers: Object.fromEntries(
    Object.entries(uartRegisters.registers).map(([name, spec]) => [name, { ...spec, offset: spec.offset & 0x1f }]),
  ),
} as typeof uartRegisters;

/** Sets 8 data bits, no parity, one stop bit and FIFOs on, with interrupts off. `frequency` is the input clock. */
export function configureUart(bus: Bus, base: number, frequency: number, baudRate: number): void {
  const port = new RegisterPort(portRegisters, bus, base);
  const divisor = Math.max(1, Math.min(0xffff, Math.round(frequency / 16 / baudRate)));
  port.set("LCR", { DLAB: 1 });
  port.write("DLL", divisor & 0xff);
  port.write("DLM", divisor >> 8);
  port.set("LCR", { WLS: 3 });
  port.write("IER", 0);
  port.set("MCR", { DTR: 1, RTS: 1 });
  port.set("FCR", { FEN: 1, RFR: 1, TFR: 1 });
}

export interface UartDriverOptions {
  readonly bus: Bus;
  readonly base: number;
  readonly clock: Clock;
  /** The size of a software FIFO that the receive interrupt fills. Without it the driver polls. */
  readonly softwareFifo?: number;
}

/** A console driver for a configured UART. */
export class UartDriver {
  readonly #port: RegisterPort<typeof uartRegisters>;
  readonly #options: UartDriverOptions;
  readonly #fifo: number[] = [];

  constructor(options: UartDriverOptions) {
    this.#options = options;
    this.#port = new RegisterPort(portRegisters, options.bus, options.base);
    this.#port.set("IER", { ERDAI: options.softwareFifo ? 1 : 0 });
  }

  /** Waits for room, then sends. */
  put(byte: number): void {
    this.#options.clock.waitFor(() => this.#port.get("LSR").THRE === 1, 1000 * MILLISECOND);
    this.#port.write("THR", byte);
  }

  /** The next byte received, if there is one. */
  get(): number | undefined {
    const { softwareFifo } = this.#options;
    if (!softwareFifo) return this.#poll();
    if (this.#fifo.length === softwareFifo >> 1) this.#port.update("MCR", { RTS: 1 });
    return this.#fifo.shift();
  }

  /** The interrupt routine. It drops RTS when the software FIFO is three quarters full, and bytes when it is full. */
  serviceInterrupt(): void {
    const { softwareFifo = 0 } = this.#options;
    for (let byte = this.#poll(); byte !== undefined; byte = this.#poll()) {
      if (this.#fifo.length < softwareFifo) this.#fifo.push(byte);
    }
    if (this.#fifo.length > 0.75 * softwareFifo) this.#port.update("MCR", { RTS: 0 });
  }

  #poll(): number | undefined {
    return this.#port.get("LSR").DR ? this.#port.read("RBR") : undefined;
  }
}
