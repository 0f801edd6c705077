import { alignUp, concatBytes, equalBytes, fromByteString } from "@dryboot/bytes";
import { Errno, readFailed } from "../errno.ts";
import type { OobMode } from "./page-io.ts";

/** Where the table is kept: rebuilt from the marks at each start, or in the last blocks, signed in the OOB or the data. */
export type TablePlace = "ram" | "flash" | "flash-no-oob";

/** A `reserved` block is set aside for the table itself. */
export type BlockState = "good" | "worn" | "reserved" | "factory";

/** What the table needs of its device. */
export interface TableMedium {
  readonly eraseSize: number;
  readonly writeSize: number;
  readonly oobSize: number;
  hasBadMark(offset: number): boolean;
  read(offset: number, target: Uint8Array): number;
  readOob(offset: number, target: Uint8Array): number;
  writePage(offset: number, data: Uint8Array, oob: Uint8Array, mode: OobMode): number;
  scrub(offset: number): number;
}

/** The main table and its mirror. */
const SIGNATURES = [fromByteString("Bbt0"), fromByteString("1tbB")];
const OOB_SIGNATURE_OFFSET = 8;
/** A signature and a version byte. */
const HEADER_SIZE = 5;
const RESERVED_BLOCKS = 4;
const CODES: Record<BlockState, number> = { good: 3, reserved: 3, worn: 2, factory: 0 };

interface Copy {
  readonly signature: Uint8Array;
  block?: number;
  version: number;
}

/** The state of each block of one chip. On flash it takes two bits a block, in Linux's format. */
export class BadBlockTable {
  readonly #states: BlockState[];
  readonly #medium: TableMedium;
  readonly #start: number;
  readonly #inOob: boolean;
  readonly #copies: Copy[];

  /** Loads or builds the table of the chip that starts at `start`. */
  constructor(medium: TableMedium, start: number, blocks: number, place: TablePlace) {
    this.#medium = medium;
    this.#start = start;
    this.#inOob = place === "flash";
    this.#states = new Array<BlockState>(blocks).fill("good");
    this.#copies = place === "ram" ? [] : SIGNATURES.map((signature) => this.#find(signature));
    const { version, stale } = this.#load() ?? this.#scan();
    for (const copy of stale) if (this.#store(copy, version) < 0) break;
    if (place !== "ram") this.#states.fill("reserved", -RESERVED_BLOCKS);
  }

  state(block: number): BlockState {
    return this.#states[block] ?? "good";
  }

  markWorn(block: number): number {
    this.#states[block] = "worn";
    for (const copy of this.#copies) {
      const result = this.#store(copy, (copy.version + 1) & 0xff);
      if (result < 0) return result;
    }
    return 0;
  }

  #scan(): { version: number; stale: Copy[] } {
    for (let block = 0; block < this.#states.length; block++) {
      if (this.#medium.hasBadMark(this.#offsetOf(block))) this.#states[block] = "factory";
    }
    return { version: 1, stale: this.#copies };
  }

  /** Takes the newest copy that can be read. */
  #load(): { version: number; stale: Copy[] } | undefined {
    // Versions wrap, so their difference is taken as a signed byte.
    for (const copy of this.#copies.toSorted((a, b) => ((b.version - a.version) << 24) >> 24)) {
      if (copy.block === undefined) continue;
      const bytes = new Uint8Array(Math.ceil(this.#states.length / 4));
      const result = this.#medium.read(this.#offsetOf(copy.block) + (this.#inOob ? 0 : HEADER_SIZE), bytes);
      if (readFailed(result)) {
        copy.block = undefined;
        continue;
      }
      for (let block = 0; block < this.#states.length; block++) {
        const code = ((bytes[block >> 2] ?? 0) >> (2 * (block & 3))) & 3;
        this.#states[block] = code === CODES.good ? "good" : code === CODES.factory ? "factory" : "worn";
      }
      const isStale = (other: Copy) => result < 0 || other.block === undefined || other.version !== copy.version;
      return { version: copy.version, stale: this.#copies.filter(isStale) };
    }
    return undefined;
  }

  #find(signature: Uint8Array): Copy {
    const bytes = new Uint8Array(this.#inOob ? this.#medium.oobSize : HEADER_SIZE);
    const header = bytes.subarray(this.#inOob ? OOB_SIGNATURE_OFFSET : 0);
    for (const block of this.#lastBlocks) {
      if (this.#inOob) this.#medium.readOob(this.#offsetOf(block), bytes);
      else this.#medium.read(this.#offsetOf(block), bytes);
      if (equalBytes(header.subarray(0, 4), signature)) return { signature, block, version: header[4] ?? 0 };
    }
    return { signature, version: 0 };
  }

  #store(copy: Copy, version: number): number {
    const medium = this.#medium;
    const isFree = (block: number) => this.state(block) === "good" && !this.#copies.some((c) => c.block === block);
    copy.block ??= this.#lastBlocks.find(isFree);
    if (copy.block === undefined) return -Errno.ENOSPC;
    copy.version = version;

    const header = concatBytes([copy.signature, Uint8Array.of(version)]);
    const first = this.#inOob ? 0 : HEADER_SIZE;
    const data = new Uint8Array(alignUp(first + this.#states.length / 4, medium.writeSize)).fill(0xff);
    const oob = new Uint8Array(medium.oobSize).fill(0xff);
    if (this.#inOob) oob.set(header, OOB_SIGNATURE_OFFSET);
    else data.set(header);
    for (const [block, state] of this.#states.entries()) {
      const at = first + (block >> 2);
      data[at] = (data[at] ?? 0) & ~((CODES[state] ^ 3) << (2 * (block & 3)));
    }

    const offset = this.#offsetOf(copy.block);
    let result = medium.scrub(offset);
    for (let at = 0; at < data.length && result === 0; at += medium.writeSize) {
      result = medium.writePage(offset + at, data.subarray(at, at + medium.writeSize), oob, "place");
      oob.fill(0xff);
    }
    return result;
  }

  get #lastBlocks(): number[] {
    return Array.from({ length: RESERVED_BLOCKS }, (_, i) => this.#states.length - 1 - i);
  }

  #offsetOf(block: number): number {
    return this.#start + block * this.#medium.eraseSize;
  }
}
