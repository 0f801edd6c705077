import { alignUp, type ByteSource, readAt } from "@dryboot/bytes";
import { SECTOR } from "../../model/medium.ts";
import { fail } from "../device.ts";
import { decode, encode, getLe, setLe } from "../fields.ts";
import { BlockMap } from "./block-map.ts";
import { type NewRecord, putRecord, recordSize } from "./encode.ts";
import {
  DIRECT_BLOCKS,
  FILE_TYPES,
  INCOMPATIBLE,
  INODE,
  INODE_FLAGS,
  MAP_OFFSET,
  MAP_SIZE,
  MODES,
  RECORD,
  RECORD_HEADER,
} from "./layout.ts";
import type { DirectoryRecord } from "./paths.ts";
import { Transaction } from "./transaction.ts";
import { decodeInode, type ExtVolume, type Inode } from "./volume.ts";

const ATTRIBUTE_USERS = 4;
const BATCH = 1 << 20;

export interface NewFile {
  readonly kind: "file" | "link" | "directory";
  readonly data: ByteSource;
  /** The inode's type and permission bits. */
  readonly mode?: number;
}

/** The steps from which a change to files is made, within one transaction. Data is written at once. */
export class ExtEditor extends Transaction {
  readonly #hasTypes: boolean;

  constructor(volume: ExtVolume) {
    super(volume);
    this.#hasTypes = (volume.fields.incompatible & INCOMPATIBLE.filetype) !== 0;
  }

  current(number: number): Inode {
    return decodeInode(number, this.inode(number));
  }

  record(name: string, inode: number, kind: NewFile["kind"]): NewRecord {
    return { name, inode, type: this.#hasTypes ? FILE_TYPES[kind] : 0 };
  }

  /** Fills a new inode. */
  create(number: number, { kind, data, mode = MODES[kind] | (kind === "link" ? 0o777 : 0o755) }: NewFile): void {
    const bytes = encode(INODE, this.inode(number).fill(0), {
      mode,
      links: kind === "directory" ? 2 : 1,
    });
    if (kind === "link" && data.size < MAP_SIZE)
      encode(INODE, bytes, { size: data.size }).set(readAt(data), MAP_OFFSET);
    else this.store(number, data);
  }

  /** Gives an inode new blocks that hold the data. Like U-Boot, it maps them with indirect blocks, never with extents. */
  store(number: number, data: ByteSource): void {
    const { blockSize } = this.volume;
    const [count, map] = [Math.ceil(data.size / blockSize), new Uint8Array(MAP_SIZE)];
    const blocks: number[] = [];
    let tables = 0;
    const take = (depth: number): number => {
      const block = this.allocate("block");
      if (depth <= 0) {
        blocks.push(block);
        return block;
      }
      const table = new Uint8Array(blockSize);
      for (let at = 0; at < blockSize && blocks.length < count; at += 4) setLe(table, at, 4, take(depth - 1));
      this.volume.writeBlock(block, table);
      tables++;
      return block;
    };
    if (data.size >= 2 ** 31) fail();
    for (let slot = 0; blocks.length < count; slot++) setLe(map, slot * 4, 4, take(slot + 1 - DIRECT_BLOCKS));
    this.#writeData(blocks, data);

    const { flags, attributeBlock } = this.current(number);
    const sectors = ((count + tables + (attributeBlock ? 1 : 0)) * blockSize) / SECTOR;
    const fields = {
      size: data.size,
      sizeHigh: 0,
      sectors,
      flags: flags & ~(INODE_FLAGS.extents | INODE_FLAGS.hashed),
    };
    encode(INODE, this.inode(number), fields).set(map, MAP_OFFSET);
  }

  releaseBlocks(inode: Inode): void {
    if (inode.kind === "special" || (inode.kind === "link" && inode.size < MAP_SIZE)) return;
    let left = this.volume.region.size / this.volume.blockSize;
    for (const { block, count } of new BlockMap(this.volume, inode).owned()) {
      left -= Math.max(1, count);
      if (left < 0) this.volume.damaged(`Inode ${inode.number} claims more blocks than there are`);
      for (let i = 0; i < count; i++) this.release("block", block + i);
    }
  }

  /** Takes a record out of its directory, or puts its successor in its place, and frees its file unless that has another name. */
  unlink(directory: number, { block, offset, length, inode: number }: DirectoryRecord, successor?: NewRecord): void {
    const bytes = this.block(block);
    let before = 0;
    for (let at = 0; at < offset; at += getLe(bytes, at + RECORD.length[0], 2) || fail()) before = at;
    if (successor) putRecord(bytes.subarray(offset, offset + length), successor);
    else if (offset > 0) encode(RECORD, bytes.subarray(before), { length: offset + length - before });
    // U-Boot would find a name even in a record with no inode, so the name goes too.
    else encode(RECORD, bytes, { inode: 0, nameLength: 0 });
    this.checksums.directoryBlock(directory, this.inode(directory), bytes);

    const inode = this.current(number);
    if (inode.links > 1) {
      encode(INODE, this.inode(number), { links: inode.links - 1 });
      return;
    }
    this.releaseBlocks(inode);
    if (inode.attributeBlock) this.#releaseAttributes(inode.attributeBlock);
    this.inode(number).fill(0);
    this.release("inode", number);
  }

  /** Puts a record in the slack after another in one block of a directory. Returns whether there was room. */
  insert(directory: number, block: number, record: NewRecord): boolean {
    const bytes = this.block(block);
    const end = bytes.length - this.checksums.tailSize;
    for (let at = 0; at < end; ) {
      const { length, nameLength } = decode(RECORD, bytes.subarray(at));
      if (length < RECORD_HEADER || at + length > end)
        this.volume.damaged(`The directory at inode ${directory} is broken`);
      const used = nameLength === 0 ? 0 : alignUp(RECORD_HEADER + nameLength, 4);
      if (length - used >= recordSize(record.name)) {
        encode(RECORD, bytes.subarray(at), { length: used });
        putRecord(bytes.subarray(at + used, at + length), record);
        this.checksums.directoryBlock(directory, this.inode(directory), bytes);
        return true;
      }
      at += length;
    }
    return false;
  }

  #releaseAttributes(block: number): void {
    const bytes = this.block(block);
    const users = getLe(bytes, ATTRIBUTE_USERS, 4);
    if (users <= 1) this.release("block", block);
    else this.checksums.attributeBlock(block, encode({ users: [ATTRIBUTE_USERS, 4] }, bytes, { users: users - 1 }));
  }

  #writeData(blocks: readonly number[], data: ByteSource): void {
    const { blockSize } = this.volume;
    for (let index = 0; index < blocks.length; ) {
      const first = blocks[index] ?? 0;
      let count = 1;
      while (blocks[index + count] === first + count && count * blockSize < BATCH) count++;
      const bytes = new Uint8Array(count * blockSize);
      data.readInto(index * blockSize, bytes.subarray(0, data.size - index * blockSize));
      this.volume.writeBlock(first, bytes);
      index += count;
    }
  }
}
