import { alignUp } from "@dryboot/bytes";
import { ubiCrc, VolumeFlag, type VolumeRecord, VolumeType } from "../../format/ubi.ts";
import { Errno } from "../errno.ts";
import { trimmedLength } from "../mtd.ts";
import type { UbiIo } from "./io.ts";
import type { LebMap } from "./leb-map.ts";
import { failureOf, UbiError } from "./log.ts";

/** What a volume needs of its device. */
export interface VolumeHost {
  readonly io: UbiIo;
  readonly map: LebMap;
  saveTable(): void;
}

interface Update {
  readonly total: number;
  received: number;
  /** The LEB that is being filled. */
  readonly buffer: Uint8Array;
}

/** A UBI volume. A static one knows the size and CRC of its data; a dynamic one is a row of blocks. */
export class UbiVolume {
  readonly id: number;
  readonly record: VolumeRecord;
  /** The bytes in each LEB. */
  readonly lebSize: number;
  /** Whether it is a static volume that lacks a block or has failed its check. */
  corrupted = false;
  /** Whether it has been made or written since the attach. */
  changed = false;
  readonly #host: VolumeHost;
  #staticSize = 0;
  #update: Update | undefined;

  constructor(host: VolumeHost, id: number, record: VolumeRecord) {
    this.#host = host;
    this.id = id;
    this.record = record;
    this.lebSize = host.io.lebSize - record.dataPad;
    const lebs = host.map.lebsOf(id);
    const [first] = lebs.values();
    if (!this.isStatic || !first) return;
    const { usedLebs } = first.header;
    this.corrupted = lebs.size !== usedLebs;
    if (!this.corrupted)
      this.#staticSize = (usedLebs - 1) * this.lebSize + (lebs.get(usedLebs - 1)?.header.dataSize ?? 0);
  }

  get name(): string {
    return this.record.name;
  }

  get isStatic(): boolean {
    return this.record.type === VolumeType.static;
  }

  get capacity(): number {
    return this.record.reservedPebs * this.lebSize;
  }

  /** The bytes that can be read. */
  get size(): number {
    return this.isStatic ? this.#staticSize : this.capacity;
  }

  /** Whether an update has begun since the attach, and is waiting for more data. */
  get updating(): boolean {
    return this.#update !== undefined;
  }

  /** Whether an update was begun and never finished. */
  get interrupted(): boolean {
    return this.record.updateMarker !== 0;
  }

  /** The first `length` bytes, a LEB at a time. */
  *read(length = this.size, check = false): Generator<Uint8Array> {
    for (let leb = 0; leb * this.lebSize < length; leb++) {
      const bytes = new Uint8Array(Math.min(this.lebSize, length - leb * this.lebSize));
      this.#host.map.read(this.id, leb, bytes, check);
      yield bytes;
    }
  }

  /** Whether the bytes of a LEB, if they are all of a static one, differ from those that were written. */
  failsCrc(leb: number, bytes: Uint8Array): boolean {
    const header = this.#host.map.lebsOf(this.id).get(leb)?.header;
    return this.isStatic && bytes.length === header?.dataSize && ubiCrc(bytes) !== header.dataCrc;
  }

  /** Replaces the contents. */
  write(data: Uint8Array): void {
    if (data.length > this.capacity) throw new UbiError(Errno.EINVAL, `the data does not fit volume ${this.name}`);
    this.beginUpdate(data.length);
    if (data.length > 0) this.continueUpdate(data);
  }

  /** Sets the update marker and empties the volume. The marker stays until `total` bytes have been written. */
  beginUpdate(total: number): void {
    this.#update = { total, received: 0, buffer: new Uint8Array(this.lebSize) };
    if (!this.interrupted) this.#setMarker(1);
    this.#host.map.unmap(this.id);
    if (total === 0) this.#finish(0);
  }

  continueUpdate(data: Uint8Array): void {
    const update = this.#update;
    if (!update) throw new UbiError(Errno.EINVAL, "no update was begun");
    const { total, buffer } = update;
    for (let done = 0; done < data.length && update.received < total; ) {
      const [leb, filled] = [Math.floor(update.received / this.lebSize), update.received % this.lebSize];
      const part = data.subarray(done, done + Math.min(this.lebSize - filled, total - update.received));
      buffer.set(part, filled);
      const length = filled + part.length;
      if (length === this.lebSize || update.received + part.length === total) this.#writeLeb(leb, update, length);
      update.received += part.length;
      done += part.length;
    }
    if (update.received === total) this.#finish(total);
  }

  get skipsCheck(): boolean {
    return (this.record.flags & VolumeFlag.skipCheck) !== 0;
  }

  /** Tells Linux not to check a static volume's CRC when it opens it. */
  setSkipCheck(skip: boolean): void {
    this.record.flags = (this.record.flags & ~VolumeFlag.skipCheck) | (skip ? VolumeFlag.skipCheck : 0);
    this.#host.saveTable();
  }

  #writeLeb(leb: number, { buffer, total }: Update, length: number): void {
    const { io, map } = this.#host;
    const { type, dataPad, reservedPebs } = this.record;
    if (leb >= reservedPebs) throw new UbiError(Errno.ENOSPC, "the volume is full");
    const header = { volume: this.id, leb, type, dataPad, copy: 0, compat: 0, dataSize: 0, usedLebs: 0, dataCrc: 0 };
    const pages = buffer.fill(this.isStatic ? 0 : 0xff, length).subarray(0, alignUp(length, io.mtd.writeSize));
    if (this.isStatic) {
      const dataCrc = ubiCrc(buffer.subarray(0, length));
      map.write({ ...header, dataSize: length, usedLebs: Math.ceil(total / this.lebSize), dataCrc }, pages);
    } else {
      // Empty pages stay erased, so that a file system can write them later.
      const used = trimmedLength(pages, io.mtd.writeSize);
      if (used > 0) map.write(header, pages.subarray(0, used));
    }
  }

  #finish(total: number): void {
    this.#staticSize = total;
    this.changed = true;
    this.#setMarker(0);
    this.#update = undefined;
    this.corrupted = this.isStatic && failureOf(() => Array.from(this.read(total, true))) !== undefined;
  }

  #setMarker(value: number): void {
    this.record.updateMarker = value;
    this.#host.saveTable();
  }
}
