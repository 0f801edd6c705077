import type { Bus, Clock } from "@dryboot/register-bus";
import { AMD, AMD_ADDRESS } from "../model/parallel/amd.ts";

/** Where a parallel chip is, and how it is wired. */
export interface FlashWindow {
  readonly bus: Bus;
  readonly clock: Clock;
  readonly base: number;
  readonly width: 8 | 16;
}

/** Single bus cycles to a parallel chip. */
export class FlashPort {
  readonly window: FlashWindow;
  readonly wordSize: 1 | 2;
  /** Bytes from one of the chip's word addresses to the next: 2 also for a 16-bit part in byte mode. */
  readonly stride: 1 | 2;

  constructor(window: FlashWindow, stride: 1 | 2) {
    this.window = window;
    this.wordSize = window.width === 8 ? 1 : 2;
    this.stride = stride;
  }

  read(offset: number): number {
    return this.window.bus.read(this.window.base + offset, this.wordSize);
  }

  write(offset: number, ...values: number[]): void {
    for (const value of values) this.window.bus.write(this.window.base + offset, this.wordSize, value);
  }

  readWord(address: number, sectorOffset = 0): number {
    return this.read(sectorOffset + address * this.stride);
  }

  /** AMD's two unlock cycles, then a command. */
  unlocked(code: number, offset = AMD_ADDRESS.first * this.stride): void {
    this.write(AMD_ADDRESS.first * this.stride, AMD.unlock1);
    this.write(AMD_ADDRESS.second * this.stride + this.stride - this.wordSize, AMD.unlock2);
    this.write(offset, code);
  }
}
