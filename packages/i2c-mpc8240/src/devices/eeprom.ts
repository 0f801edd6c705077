import { alignDown, hex, readAt } from "@dryboot/bytes";
import { type Clock, MILLISECOND, type Report, type Storage } from "@dryboot/register-bus";
import type { I2cDevice } from "../bus/target.ts";
import { eepromPageWrap, eepromProtected } from "../findings.ts";

export interface EepromOptions {
  readonly clock: Clock;
  readonly address: number;
  /** Its size decides the part: 256 bytes is a 24C02. */
  readonly storage: Storage;
  /** The defaults are those of Atmel's part of that size. */
  readonly pageSize?: number;
  readonly addressBytes?: number;
  /** Nanoseconds for which it ignores its address after a write. The default is 5 ms. */
  readonly writeTime?: number;
  readonly writeProtect?: boolean;
  readonly report?: Report;
}

interface EepromState {
  pointer: number;
  /** Address bytes still to come, and what has come of them. */
  expected: number;
  partial: number;
  /** Bytes to be written at the STOP, from `pointer` on. */
  latched: number[];
  busyUntil: number;
  writeProtect: boolean;
}

/** `[largest size, page size]` */
const PAGE_SIZES = [
  [256, 8],
  [2048, 16],
  [8192, 32],
  [32768, 64],
  [65536, 128],
] as const;

/** The usual page size and address width of a 24Cxx part. */
export function eepromGeometry(size: number): { pageSize: number; addressBytes: number } {
  const pageSize = PAGE_SIZES.find(([largest]) => size <= largest)?.[1] ?? 256;
  return { pageSize: Math.min(size, pageSize), addressBytes: size <= 2048 ? 1 : 2 };
}

/** A 24Cxx serial EEPROM. One that outgrows its address bytes takes the rest from several bus addresses. */
export class Eeprom24 implements I2cDevice {
  /** The WP pin. */
  writeProtect: boolean;
  readonly #options: EepromOptions;
  readonly #pageSize: number;
  readonly #addressBytes: number;
  #now: Omit<EepromState, "writeProtect"> = { pointer: 0, expected: 0, partial: 0, latched: [], busyUntil: 0 };

  constructor(options: EepromOptions) {
    const usual = eepromGeometry(options.storage.size);
    this.#options = options;
    this.#pageSize = options.pageSize ?? usual.pageSize;
    this.#addressBytes = options.addressBytes ?? usual.addressBytes;
    this.writeProtect = options.writeProtect ?? false;
  }

  select(address: number, reading: boolean): boolean {
    const { clock, storage } = this.#options;
    const block = address - this.#options.address;
    // Only a STOP starts a write; another START abandons it.
    Object.assign(this.#now, { latched: [], expected: reading ? 0 : this.#addressBytes, partial: block });
    return block >= 0 && block * 256 ** this.#addressBytes < storage.size && clock.now >= this.#now.busyUntil;
  }

  write(byte: number): boolean {
    const now = this.#now;
    if (now.expected === 0) {
      now.latched.push(byte);
      return true;
    }
    now.partial = now.partial * 256 + byte;
    if (--now.expected === 0) now.pointer = now.partial % this.#options.storage.size;
    return true;
  }

  read(): number {
    const { storage } = this.#options;
    const [byte = 0] = readAt(storage, this.#now.pointer, 1);
    this.#now.pointer = (this.#now.pointer + 1) % storage.size;
    return byte;
  }

  stop(): void {
    const { clock, storage, report, address, writeTime: duration = 5 * MILLISECOND } = this.#options;
    const { pointer, latched } = this.#now;
    if (latched.length === 0) return;
    const offset = alignDown(pointer, this.#pageSize);
    const what = `write of ${latched.length} bytes at 0x${hex(pointer)} to the EEPROM at 0x${hex(address)}`;
    Object.assign(this.#now, { latched: [], pointer: offset + ((pointer + latched.length) % this.#pageSize) });
    if (this.writeProtect) {
      report?.(eepromProtected(`A ${what} was dropped`));
      return;
    }
    if (pointer + latched.length > offset + this.#pageSize) {
      report?.(eepromPageWrap(`A ${what} wrapped within its ${this.#pageSize}-byte page`));
    }
    const data = readAt(storage, offset, this.#pageSize).slice();
    for (const [i, byte] of latched.entries()) data[(pointer + i) % this.#pageSize] = byte;
    this.#now.busyUntil = clock.now + duration;
    storage.operate({ kind: "write", offset, data, duration });
  }

  /** Without the contents, which are the storage's. */
  saveState(): EepromState {
    return { ...this.#now, latched: [...this.#now.latched], writeProtect: this.writeProtect };
  }

  restoreState({ writeProtect, ...state }: EepromState): void {
    this.#now = { ...state, latched: [...state.latched] };
    this.writeProtect = writeProtect;
  }
}
