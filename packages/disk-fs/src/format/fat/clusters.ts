import { hex } from "@dryboot/bytes";
import { SECTOR } from "../../model/medium.ts";
import { fail } from "../device.ts";
import { decode, encode, getLe, setLe } from "../fields.ts";
import type { Region } from "../region.ts";
import { clusterOffset, type FatBits, type Geometry, INFO_SECTOR, INFO_SIGNATURE } from "./geometry.ts";

/** U-Boot holds this much of the table, and writes all of it back before it looks at another part. */
const WINDOW = 6 * SECTOR;
const UNKNOWN = 0xffffffff;

export const endOfChain = (bits: FatBits): number => (bits === 32 ? 0x0fffffff : 2 ** bits - 1);

function getEntry(table: Uint8Array, bits: FatBits, index: number): number {
  if (bits !== 12) return getLe(table, (index * bits) / 8, bits / 8);
  return (getLe(table, Math.floor(index * 1.5), 2) >> (index & 1 ? 4 : 0)) & 0xfff;
}

export function setEntry(table: Uint8Array, bits: FatBits, index: number, value: number): void {
  const offset = Math.floor((index * bits) / 8);
  const shift = index & 1 ? 4 : 0;
  if (bits !== 12) setLe(table, offset, bits / 8, value);
  else setLe(table, offset, 2, (getLe(table, offset, 2) & ~(0xfff << shift)) | (value << shift));
}

/** The clusters of a file system and the table that chains them, for the length of one operation. */
export class Clusters {
  readonly region: Region;
  readonly geometry: Geometry;
  readonly end: number;
  readonly #perWindow: number;
  #window: Uint8Array = new Uint8Array();
  #windowNumber = -1;
  #dirty = false;
  #freed = 0;

  constructor(region: Region, geometry: Geometry) {
    this.region = region;
    this.geometry = geometry;
    this.end = endOfChain(geometry.bits);
    this.#perWindow = (WINDOW * 8) / geometry.bits;
  }

  /** Whether a table entry could name a cluster. */
  isCluster(value: number): boolean {
    return value > 1 && value < this.end - 15;
  }

  isEnd(value: number): boolean {
    return value >= this.end - 7;
  }

  offsetOf(cluster: number): number {
    return clusterOffset(this.geometry, cluster);
  }

  next(cluster: number): number {
    if (this.isCluster(cluster))
      return getEntry(this.#windowFor(cluster), this.geometry.bits, cluster % this.#perWindow);
    const { host } = this.region;
    const terse = host.has("disk-error-wording");
    host.print(`${terse ? "" : "Error: "}Invalid FAT entry: 0x${hex(cluster, terse ? 6 : 8)}\n`);
    return 0;
  }

  link(cluster: number, value: number): void {
    const [window, index] = [this.#windowFor(cluster), cluster % this.#perWindow];
    this.#freed += Number(value === 0) - Number(getEntry(window, this.geometry.bits, index) === 0);
    setEntry(window, this.geometry.bits, index, value);
    this.#dirty = true;
  }

  /** The first free cluster after one. U-Boot never gives out cluster 2, and looks past the last without noticing. */
  freeAfter(cluster = 2): number {
    let candidate = cluster + 1;
    while (this.next(candidate) !== 0) candidate++;
    return candidate;
  }

  /** Adds a cluster to the end of a chain. */
  extend(last: number): number {
    const added = this.freeAfter(last);
    this.link(last, added);
    return added;
  }

  release(first: number): void {
    for (let cluster = first; this.isCluster(cluster); ) {
      const next = this.next(cluster);
      if (next !== 0) this.link(cluster, 0);
      cluster = next;
    }
    this.flush();
  }

  /** Writes within the file system. */
  write(offset: number, data: Uint8Array): void {
    if (offset < 0 || offset + data.length > this.geometry.size) fail("error: overflow occurs\n");
    this.region.write(offset, data);
  }

  flush(): void {
    if (!this.#dirty) return;
    const { tableOffset, tableSize, tables } = this.geometry;
    const offset = tableOffset + this.#windowNumber * WINDOW;
    this.write(offset, this.#window);
    if (tables === 2) this.write(offset + tableSize, this.#window);
    this.#dirty = false;
    this.#countFreeSpace();
  }

  #windowFor(cluster: number): Uint8Array {
    const number = Math.floor(cluster / this.#perWindow);
    if (number !== this.#windowNumber) {
      const { tableOffset, tableSize } = this.geometry;
      this.flush();
      const length = Math.min(WINDOW, tableSize - number * WINDOW);
      this.#window = length > 0 ? this.region.read(tableOffset + number * WINDOW, length) : new Uint8Array();
      this.#windowNumber = number;
    }
    return this.#window;
  }

  /** U-Boot leaves FAT32's count of free clusters stale, which fsck reports. Nothing that boots reads it. */
  #countFreeSpace(): void {
    const [{ infoOffset }, freed] = [this.geometry, this.#freed];
    this.#freed = 0;
    if (infoOffset === 0 || freed === 0) return;
    const sector = this.region.read(infoOffset, SECTOR);
    const { signature, free } = decode(INFO_SECTOR, sector);
    if (signature !== INFO_SIGNATURE || free === UNKNOWN) return;
    this.region.amend(infoOffset, encode(INFO_SECTOR, sector, { free: Math.max(0, free + freed) }));
  }
}
