import { alignUp, type ByteSource } from "@dryboot/bytes";
import { SECTOR } from "../model/medium.ts";
import { type BlockDevice, type DriverHost, fail } from "./device.ts";

/** A piece of a file: where it lies in a region, or nowhere for a hole. */
export interface Run {
  readonly offset: number | undefined;
  readonly length: number;
}

/** A partition, or a whole device, addressed in bytes. A transfer that the device refuses is a `DiskFailure`. */
export class Region {
  /** Such as `mmc 0:2`. */
  readonly name: string;
  readonly host: DriverHost;
  readonly size: number;
  readonly #device: BlockDevice;
  readonly #start: number;

  constructor(device: BlockDevice, { start, sectors } = { start: 0, sectors: device.sectors }, name = device.name) {
    this.name = name;
    this.host = device.host;
    this.size = sectors * SECTOR;
    this.#device = device;
    this.#start = start;
  }

  read(offset: number, length: number): Uint8Array {
    const skip = offset % SECTOR;
    const sectors = new Uint8Array(alignUp(skip + length, SECTOR));
    if (!this.#device.read(this.#sectorAt(offset), sectors)) fail();
    return sectors.subarray(skip, skip + length);
  }

  readInto(offset: number, target: Uint8Array): void {
    if (offset % SECTOR !== 0 || target.length % SECTOR !== 0) target.set(this.read(offset, target.length));
    else if (!this.#device.read(this.#sectorAt(offset), target)) fail();
  }

  /** Fails as a read of this range would, if it is not all on the device. */
  check(offset: number, length: number): void {
    const last = offset + length - 1;
    if (this.#sectorAt(last) >= this.#device.sectors) this.read(last, 1);
  }

  /** Writes from the start of a sector. Zeros fill the last one. */
  write(offset: number, data: Uint8Array): void {
    let sectors = data;
    if (data.length % SECTOR !== 0) {
      sectors = new Uint8Array(alignUp(data.length, SECTOR));
      sectors.set(data);
    }
    if (!this.#device.write(this.#sectorAt(offset), sectors)) fail();
  }

  amend(offset: number, data: Uint8Array): void {
    this.#device.amend(this.#sectorAt(offset), data);
  }

  /** The runs, joined and read on demand. They must have been checked. */
  source(runs: readonly Run[]): ByteSource {
    // Reading goes forwards, so each read starts its search where the last one ended.
    let [index, start] = [0, 0];
    const readInto = (offset: number, target: Uint8Array) => {
      const end = offset + target.length;
      if (offset < start) [index, start] = [0, 0];
      for (let run = runs[index]; run; run = runs[++index]) {
        const [from, to] = [Math.max(start, offset), Math.min(start + run.length, end)];
        const piece = from < to ? target.subarray(from - offset, to - offset) : undefined;
        if (run.offset === undefined) piece?.fill(0);
        else if (piece) this.readInto(run.offset + from - start, piece);
        if (start + run.length >= end) break;
        start += run.length;
      }
    };
    return { size: runs.reduce((size, run) => size + run.length, 0), readInto };
  }

  #sectorAt(offset: number): number {
    return this.#start + Math.floor(offset / SECTOR);
  }
}
