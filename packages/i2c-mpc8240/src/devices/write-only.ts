import type { I2cDevice } from "../bus/target.ts";

/**
 * A chip that is only meant to be written, such as a CDCV850 clock driver. It acknowledges a read too, and then holds
 * SCL low until the power goes, which is why boards keep `i2c probe` away from it.
 */
export class WriteOnlyDevice implements I2cDevice {
  /** The bytes of the last transfer. */
  written: number[] = [];
  readonly #address: number;
  #reading = false;

  constructor(address: number) {
    this.#address = address;
  }

  select(address: number, reading: boolean): boolean {
    if (address !== this.#address) return false;
    this.#reading = reading;
    this.written = [];
    return true;
  }

  write(byte: number): boolean {
    this.written.push(byte);
    return true;
  }

  read(): number {
    return 0;
  }

  stretch(): number {
    return this.#reading ? Infinity : 0;
  }

  saveState() {
    return { written: [...this.written], reading: this.#reading };
  }

  restoreState({ written, reading }: { written: number[]; reading: boolean }): void {
    this.written = [...written];
    this.#reading = reading;
  }
}
