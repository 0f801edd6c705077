import { type ByteSource, isFilledWith, readAt, readUint, writeUint } from "@dryboot/bytes";
import type { Storage, StorageOptions } from "@dryboot/register-bus";
import { markerRange } from "../format/nand-id.ts";
import { Faults } from "./faults.ts";
import { type NandSpec, timingOf, totalBlocks } from "./spec.ts";

// A storage holds every page with its OOB, as a raw dump does. A record for each block follows: its erase count, then
// the program count of each page. Counts are stored inverted, so that blank storage reads as zero.
const ERASE_COUNT_SIZE = 4;
const MAX_ERASES = 0xffff_ffff;
const MAX_PROGRAMS = 0xff;

const rawSize = (spec: NandSpec) => totalBlocks(spec) * spec.pagesPerBlock * (spec.pageSize + spec.oobSize);
const recordSize = (spec: NandSpec) => ERASE_COUNT_SIZE + spec.pagesPerBlock;

export const faultsOf = (spec: NandSpec): Faults => new Faults(spec.faults ?? {}, spec, totalBlocks(spec));

/** The storage of a device as it leaves the factory, or with a raw dump on it. */
export function nandStorageOptions(spec: NandSpec, dump?: ByteSource): Omit<StorageOptions, "name"> {
  const rawPage = spec.pageSize + spec.oobSize;
  const rawBlock = rawPage * spec.pagesPerBlock;
  const { factoryBad } = faultsOf(spec);
  const marker = markerRange(spec);
  const readInto = (offset: number, target: Uint8Array) => {
    const given = Math.max(0, Math.min(target.length, (dump?.size ?? 0) - offset));
    if (given > 0) dump?.readInto(offset, target.subarray(0, given));
    target.fill(0xff, given);
    for (let block = Math.floor(offset / rawBlock); block * rawBlock < offset + target.length; block++) {
      const at = block * rawBlock + spec.pageSize + marker.offset - offset;
      if (factoryBad.has(block) && at + marker.length > 0) target.fill(0, Math.max(at, 0), at + marker.length);
    }
  };
  return {
    size: rawSize(spec) + totalBlocks(spec) * recordSize(spec),
    blank: 0xff,
    source: dump || factoryBad.size > 0 ? { name: dump?.name, size: rawSize(spec), readInto } : undefined,
  };
}

/** The memory arrays of a device, with their wear and faults. Pages and blocks are counted across its chips. */
export class NandCells {
  readonly spec: NandSpec;
  readonly faults: Faults;
  readonly rawPageSize: number;
  readonly #storage: Storage;

  constructor(spec: NandSpec, storage: Storage) {
    this.spec = spec;
    this.faults = faultsOf(spec);
    this.rawPageSize = spec.pageSize + spec.oobSize;
    this.#storage = storage;
  }

  /** Part of a page, as the chip would sense it. */
  read(page: number, column: number, target: Uint8Array): void {
    this.#storage.readInto(page * this.rawPageSize + column, target);
    for (const bit of this.faults.flippedBits(page, () => this.eraseCount(this.#blockOf(page)))) {
      const at = (bit >> 3) - column;
      if (at >= 0 && at < target.length) target[at] = (target[at] ?? 0) ^ (1 << (bit & 7));
    }
  }

  /** What the cells of a page hold: data, then OOB. */
  peek(page: number): Uint8Array {
    return readAt(this.#storage, page * this.rawPageSize, this.rawPageSize);
  }

  eraseCount(block: number): number {
    return MAX_ERASES - readUint(readAt(this.#storage, this.#recordAt(block), 4), 0, ERASE_COUNT_SIZE, "little");
  }

  /** Programs since the last erase. A page that came filled from an image has had one. */
  programCount(page: number, held = this.peek(page)): number {
    const [stored = 0] = readAt(this.#storage, this.#programCountAt(page), 1);
    return MAX_PROGRAMS - stored || (isFilledWith(held, 0xff) ? 0 : 1);
  }

  /** Clears the bits that are clear in `bytes`, a whole page with its OOB. Returns whether it succeeded. */
  program(page: number, bytes: Uint8Array, earlierPrograms: number): boolean {
    const { pageSize } = this.spec;
    const erases = this.eraseCount(this.#blockOf(page));
    // A failing page still takes a bad-block mark, as datasheets ask.
    const fails = this.faults.programFails(page, erases) && !isFilledWith(bytes.subarray(0, pageSize), 0xff);
    const missed = fails ? this.faults.random(page, erases).bytes(pageSize) : undefined;
    this.#storage.operate({
      kind: "program",
      offset: page * this.rawPageSize,
      address: page * pageSize,
      data: missed ? bytes.map((byte, i) => byte | (missed[i] ?? 0)) : bytes,
      duration: timingOf(this.spec).program,
      records: {
        offset: this.#programCountAt(page),
        data: Uint8Array.of(Math.max(0, MAX_PROGRAMS - earlierPrograms - 1)),
      },
    });
    return !fails;
  }

  /** Returns whether it succeeded. A failing erase leaves the block as it was. */
  erase(block: number): boolean {
    const { pageSize, pagesPerBlock } = this.spec;
    const erases = this.eraseCount(block);
    if (this.faults.eraseFails(block, erases)) return false;
    const record = new Uint8Array(recordSize(this.spec)).fill(0xff);
    writeUint(record, 0, ERASE_COUNT_SIZE, "little", MAX_ERASES - erases - 1);
    this.#storage.operate({
      kind: "erase",
      offset: block * pagesPerBlock * this.rawPageSize,
      address: block * pagesPerBlock * pageSize,
      length: pagesPerBlock * this.rawPageSize,
      duration: timingOf(this.spec).erase,
      records: { offset: this.#recordAt(block), data: record },
    });
    return true;
  }

  /** Inverts one cell until its block is erased. Columns past the data are the OOB. */
  flipBit(page: number, column: number, bit: number): void {
    this.#storage.patch(page * this.rawPageSize + column, Uint8Array.of((this.peek(page)[column] ?? 0) ^ (1 << bit)));
  }

  markBad(block: number): void {
    const { offset, length } = markerRange(this.spec);
    this.#storage.patch(
      block * this.spec.pagesPerBlock * this.rawPageSize + this.spec.pageSize + offset,
      new Uint8Array(length),
    );
  }

  /** Whether one of the first `pages` of a block has a bad-block mark. */
  isMarked(block: number, pages: number): boolean {
    const { offset, length } = markerRange(this.spec);
    const marks = Array.from({ length: pages }, (_, page) =>
      this.peek(block * this.spec.pagesPerBlock + page).subarray(this.spec.pageSize + offset),
    );
    return marks.some((mark) => !isFilledWith(mark.subarray(0, length), 0xff));
  }

  #blockOf(page: number): number {
    return Math.floor(page / this.spec.pagesPerBlock);
  }

  #recordAt(block: number): number {
    return rawSize(this.spec) + block * recordSize(this.spec);
  }

  #programCountAt(page: number): number {
    return this.#recordAt(this.#blockOf(page)) + ERASE_COUNT_SIZE + (page % this.spec.pagesPerBlock);
  }
}
