import type { Clock, Storage } from "@dryboot/register-bus";

export const SECTOR = 512;

/** How long a medium takes, in nanoseconds. */
export interface Timing {
  /** What a trace calls the device, such as `mmc`. */
  readonly name: string;
  /** For each request. */
  readonly latency: number;
  /** For each sector. */
  readonly read: number;
  readonly write: number;
}

/** A medium's timing from its rates in megabytes a second, and its latency in microseconds. */
export const timingOf = (name: string, read: number, write: number, latency: number): Timing => ({
  name,
  latency: latency * 1000,
  read: Math.round((SECTOR * 1000) / read),
  write: Math.round((SECTOR * 1000) / write),
});

const ERASE_UNIT = 4 << 20;
const ERASE_TIME = 2_000_000;

/** Sectors on a storage. Each one written is a step of its own, so power can fail between any two. */
export class SectorMedium {
  readonly sectors: number;
  readonly #storage: Storage;
  readonly #clock: Pick<Clock, "advance">;
  readonly #timing: Timing;

  constructor(storage: Storage, clock: Pick<Clock, "advance">, timing: Timing, size = storage.size) {
    this.sectors = Math.floor(size / SECTOR);
    this.#storage = storage;
    this.#clock = clock;
    this.#timing = timing;
  }

  read(sector: number, target: Uint8Array): void {
    this.#storage.readInto(sector * SECTOR, target);
    this.#clock.advance(
      this.#timing.latency + (target.length / SECTOR) * this.#timing.read,
      `${this.#timing.name}_read`,
    );
  }

  write(sector: number, data: Uint8Array): void {
    const { name, latency, write: duration } = this.#timing;
    for (let at = 0; at < data.length; at += SECTOR) {
      const offset = sector * SECTOR + at;
      this.#storage.operate({ kind: "write", offset, data: data.subarray(at, at + SECTOR), duration });
    }
    this.#clock.advance(latency + (data.length / SECTOR) * duration, `${name}_write`);
  }

  erase(sector: number, count: number): void {
    const end = (sector + count) * SECTOR;
    for (let offset = sector * SECTOR; offset < end; offset += ERASE_UNIT) {
      this.#storage.operate({
        kind: "erase",
        offset,
        length: Math.min(ERASE_UNIT, end - offset),
        duration: ERASE_TIME,
      });
      this.#clock.advance(ERASE_TIME, `${this.#timing.name}_erase`);
    }
  }

  /** Changes sectors in no time, and where no power cut can fall. */
  amend(sector: number, data: Uint8Array): void {
    this.#storage.patch(sector * SECTOR, data);
  }
}
