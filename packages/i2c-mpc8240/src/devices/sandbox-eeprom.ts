import { readAt } from "@dryboot/bytes";
import type { Storage } from "@dryboot/register-bus";
import type { I2cDevice } from "../bus/target.ts";

interface SandboxEepromState {
  /** Set by the first byte written, and back to 0 after a STOP. */
  offset: number;
  /** Data bytes since the START; -1 while the offset is awaited. */
  count: number;
}

/** The EEPROM of U-Boot's sandbox, which is like no real part: it has no pages, no delay and no running pointer. */
export class SandboxEeprom implements I2cDevice {
  readonly #address: number;
  readonly #storage: Storage;
  #now: SandboxEepromState = { offset: 0, count: 0 };

  constructor({ address, storage }: { address: number; storage: Storage }) {
    this.#address = address;
    this.#storage = storage;
  }

  select(address: number, reading: boolean): boolean {
    this.#now.count = reading ? 0 : -1;
    return address === this.#address;
  }

  write(byte: number): boolean {
    if (this.#now.count < 0) this.#now = { offset: byte, count: 0 };
    else this.#storage.operate({ kind: "write", offset: this.#next(), data: Uint8Array.of(byte), duration: 0 });
    return true;
  }

  read(): number {
    return readAt(this.#storage, this.#next(), 1)[0] ?? 0;
  }

  stop(): void {
    this.#now.offset = 0;
  }

  saveState(): SandboxEepromState {
    return { ...this.#now };
  }

  restoreState(state: SandboxEepromState): void {
    this.#now = { ...state };
  }

  #next(): number {
    return (this.#now.offset + this.#now.count++) % this.#storage.size;
  }
}
