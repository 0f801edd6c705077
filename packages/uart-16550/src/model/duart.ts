import type { AccessSize, Device, Stateful } from "@dryboot/register-bus";
import { uartRegisters } from "./registers.ts";
import { Uart16550, type UartOptions, type UartState } from "./uart.ts";

const CHANNEL_SIZE = 0x100;

/** The MPC8245's pair of 16550s, 0x100 apart. */
export class Duart implements Device, Stateful<UartState[]> {
  readonly name = "duart";
  readonly size = 2 * CHANNEL_SIZE;
  readonly byteOrder = "little";
  readonly channels: readonly [Uart16550, Uart16550];
  /** Hears what leaves the chip. The second channel has a pin only while DCR[SDM] is set. */
  onTransmit: ((byte: number, channel: 0 | 1) => void) | undefined;

  constructor(options: Pick<UartOptions, "clock" | "frequency" | "report">) {
    const first = new Uart16550({ ...options, name: "uart1", mpc8245: true });
    const second = new Uart16550({ ...options, name: "uart2", mpc8245: true });
    this.channels = [first, second];
    first.onTransmit = (byte) => this.onTransmit?.(byte, 0);
    second.onTransmit = (byte) => first.file.registers.DCR.SDM.value && this.onTransmit?.(byte, 1);
  }

  read(offset: number, size: AccessSize): number {
    return this.#channelAt(offset).read(offset & (CHANNEL_SIZE - 1), size);
  }

  write(offset: number, size: AccessSize, value: number): void {
    const own = offset & (CHANNEL_SIZE - 1);
    const channel = this.#channelAt(offset);
    const other = this.#channelAt(offset ^ CHANNEL_SIZE);
    const { CW } = channel.file.registers.AFR;
    const concurrent = CW.value;
    channel.write(own, size, value);
    if (concurrent || own === uartRegisters.registers.DCR.offset) other.write(own, size, value);
    // CW is one bit, seen through both channels.
    if (CW.value !== concurrent) other.file.registers.AFR.CW.value = CW.value;
  }

  describe(offset: number, size: AccessSize, value: number, kind: "read" | "write"): string {
    const channel = this.#channelAt(offset);
    return `${channel.name} ${channel.describe(offset & (CHANNEL_SIZE - 1), size, value, kind) ?? "reserved"}`;
  }

  saveState(): UartState[] {
    return this.channels.map((channel) => channel.saveState());
  }

  restoreState(states: UartState[]): void {
    for (const [i, state] of states.entries()) this.channels[i]?.restoreState(state);
  }

  #channelAt(offset: number): Uart16550 {
    return this.channels[offset < CHANNEL_SIZE ? 0 : 1];
  }
}
