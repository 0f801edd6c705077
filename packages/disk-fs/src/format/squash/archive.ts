import { readUint } from "@dryboot/bytes";
import { DecompressError, type Decompressor } from "@dryboot/compression";
import { inflateZlib } from "@dryboot/compression/deflate";
import { unlz4Block } from "@dryboot/compression/lz4";
import { unlzo1x } from "@dryboot/compression/lzo";
import { unzstd } from "@dryboot/compression/zstd";
import { fail } from "../device.ts";
import type { Region } from "../region.ts";

const MAGIC = 0x73717368;
const SUPERBLOCK_SIZE = 96;
const METADATA_SIZE = 8192;
/** Set in the size of a block that is stored as it is. */
const [PLAIN_METADATA, PLAIN_DATA] = [1 << 15, 1 << 24];
const FRAGMENT_ENTRY_SIZE = 16;

/** By the superblock's number. U-Boot has none for LZMA (2) and xz (4). */
const DECOMPRESSORS: Readonly<Record<number, Decompressor>> = { 1: inflateZlib, 3: unlzo1x, 5: unlz4Block, 6: unzstd };

/** Reads on through a table, which is a row of small blocks, each compressed by itself. */
export class Cursor {
  readonly #archive: Archive;
  #next: number;
  #block: Uint8Array = new Uint8Array();
  #at = 0;
  /** How many bytes have been taken. */
  taken = 0;

  constructor(archive: Archive, start: number, offset: number) {
    [this.#archive, this.#next] = [archive, start];
    this.bytes(offset);
    this.taken = 0;
  }

  bytes(count: number): Uint8Array {
    const bytes = new Uint8Array(count);
    for (let done = 0; done < count; ) {
      if (this.#at === this.#block.length)
        [this.#block, this.#next, this.#at] = [...this.#archive.metadata(this.#next), 0];
      const piece = this.#block.subarray(this.#at, this.#at + count - done);
      bytes.set(piece, done);
      this.#at += piece.length;
      done += piece.length;
    }
    this.taken += count;
    return bytes;
  }

  /** A field of each size. */
  fields<const Sizes extends readonly number[]>(...sizes: Sizes): { [K in keyof Sizes]: number } {
    return sizes.map((size) => readUint(this.bytes(size), 0, size, "little")) as { [K in keyof Sizes]: number };
  }
}

/** The blocks and tables of a SquashFS 4 image. Damage is a `DiskFailure`. */
export class Archive {
  readonly blockSize: number;
  /** Where the root's inode lies: the start of its block in the table, and its offset in that block. */
  readonly root: readonly [block: number, offset: number];
  readonly #region: Region;
  readonly #decompress: Decompressor;
  readonly #tables: Record<"inodes" | "directories" | "fragments", number>;

  private constructor(region: Region, field: (offset: number, size: number) => number, decompress: Decompressor) {
    [this.#region, this.#decompress] = [region, decompress];
    this.blockSize = field(12, 4);
    this.root = [field(34, 4), field(32, 2)];
    this.#tables = { inodes: field(64, 8), directories: field(72, 8), fragments: field(80, 8) };
  }

  static open(region: Region): Archive | undefined {
    const superblock = region.read(0, SUPERBLOCK_SIZE);
    const field = (offset: number, size: number) => readUint(superblock, offset, size, "little");
    if (field(0, 4) !== MAGIC || field(12, 4) < 4096 || field(12, 4) > 1 << 20) return undefined;
    return new Archive(region, field, DECOMPRESSORS[field(20, 2)] ?? fail("Error: unknown compression type.\n"));
  }

  cursor(table: "inodes" | "directories", block: number, offset: number): Cursor {
    return new Cursor(this, this.#tables[table] + block, offset);
  }

  /** The block of a table at an offset, and where the next one starts. */
  metadata(start: number): [block: Uint8Array, next: number] {
    const header = readUint(this.#read(start, 2), 0, 2, "little");
    const stored = this.#read(start + 2, header % PLAIN_METADATA);
    const block = header & PLAIN_METADATA ? stored : this.#unpack(stored, METADATA_SIZE);
    return block.length > 0 ? [block, start + 2 + stored.length] : fail();
  }

  /** A block of a file, by its entry in the file's list of sizes, and the room that it takes. A size of 0 is a hole. */
  data(start: number, entry: number): [block: Uint8Array, storedSize: number] {
    const size = entry % PLAIN_DATA;
    if (size === 0) return [new Uint8Array(this.blockSize), 0];
    if (size > this.blockSize) fail();
    const stored = this.#read(start, size);
    return [entry & PLAIN_DATA ? stored : this.#unpack(stored, this.blockSize), size];
  }

  /** A block in which the ends of several files are kept together. */
  fragment(index: number): Uint8Array {
    const place = index * FRAGMENT_ENTRY_SIZE;
    const pointer = this.#read(this.#tables.fragments + 8 * Math.floor(place / METADATA_SIZE), 8);
    const [start, entry] = new Cursor(this, readUint(pointer, 0, 8, "little"), place % METADATA_SIZE).fields(8, 4);
    return this.data(start, entry)[0];
  }

  #read(offset: number, length: number): Uint8Array {
    return length > 0 && offset + length <= this.#region.size ? this.#region.read(offset, length) : fail();
  }

  #unpack(stored: Uint8Array, limit: number): Uint8Array {
    try {
      return this.#decompress(stored, { limit });
    } catch (error) {
      if (error instanceof DecompressError) fail();
      throw error;
    }
  }
}
