import { Errno } from "./errno.ts";
import type { MtdDevice, Partition } from "./mtd-device.ts";
import { NandDevice } from "./nand/device.ts";

/** A whole flash device or a partition of one. Offsets count from its start, and are checked. */
export class Mtd implements Partition {
  readonly device: MtdDevice;
  /** The device, if it is NAND. */
  readonly nand: NandDevice | undefined;
  readonly name: string;
  /** Where it starts on the device. */
  readonly offset: number;
  readonly size: number;
  readonly readOnly: boolean;
  readonly eraseSize: number;
  readonly writeSize: number;

  constructor(device: MtdDevice, partition: Partition = { name: device.name, offset: 0, size: device.size }) {
    const { name, offset, size, readOnly = false } = partition;
    this.device = device;
    this.nand = device instanceof NandDevice ? device : undefined;
    this.name = name;
    this.offset = offset;
    this.size = size;
    this.writeSize = device.writeSize;
    const regions = (device.eraseRegions ?? []).filter(
      (region) => region.offset < offset + size && region.offset + region.blocks * region.eraseSize > offset,
    );
    this.eraseSize = Math.max(0, ...regions.map((region) => region.eraseSize)) || device.eraseSize;
    this.readOnly = readOnly || offset % this.eraseSize !== 0 || size % this.eraseSize !== 0;
  }

  /** 0 if the range may be used, and otherwise the error. */
  check(offset: number, length: number, access: "read" | "write"): number {
    if (offset < 0 || offset + length > this.size) return -Errno.EINVAL;
    return access === "write" && this.readOnly ? -Errno.EROFS : 0;
  }

  read(offset: number, target: Uint8Array): number {
    return (
      this.check(offset, target.length, "read") || (target.length && this.device.read(this.offset + offset, target))
    );
  }

  write(offset: number, data: Uint8Array): number {
    return this.check(offset, data.length, "write") || (data.length && this.device.write(this.offset + offset, data));
  }

  eraseBlock(offset: number): number {
    return this.check(offset, this.eraseSize, "write") || this.device.erase(this.offset + offset, this.eraseSize);
  }

  /** Whether a block is bad, or reserved for the bad-block table. */
  isBad(offset: number): boolean {
    return this.nand !== undefined && this.nand.blockState(this.offset + offset) !== "good";
  }

  markBad(offset: number): number {
    return this.nand ? this.check(offset, 0, "write") || this.nand.markBad(this.offset + offset) : -Errno.EOPNOTSUPP;
  }

  /**
   * Where `length` bytes from an offset lie once bad blocks are skipped: a piece for each block, bad ones included.
   * If the flash ends first, the good pieces add up to less.
   */
  pieces(offset: number, length: number): Piece[] {
    const pieces: Piece[] = [];
    for (let at = offset, done = 0; done < length && at < this.size; ) {
      const [room, bad] = [this.eraseSize - (at % this.eraseSize), this.isBad(at)];
      const size = bad ? 0 : Math.min(room, length - done);
      pieces.push({ offset: at, bad, start: done, end: done + size });
      done += size;
      at += room;
    }
    return pieces;
  }
}

/** The bytes from `start` to `end` of an image lie at `offset`. */
export interface Piece {
  readonly offset: number;
  readonly bad: boolean;
  readonly start: number;
  readonly end: number;
}

/** The offset just past some pieces, or nothing if they do not hold all of `length`. */
export function endOf(pieces: readonly Piece[], length: number): number | undefined {
  const last = pieces.at(-1);
  return last?.end === length ? last.offset + last.end - last.start : undefined;
}

/** The length of some data without the pages at its end that are all 0xff. */
export function trimmedLength(data: Uint8Array, pageSize: number): number {
  let end = data.length;
  while (end > 0 && data[end - 1] === 0xff) end--;
  return Math.min(data.length, Math.ceil(end / pageSize) * pageSize);
}
