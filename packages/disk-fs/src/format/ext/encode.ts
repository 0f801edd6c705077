import { alignUp, concatBytes, fromByteString } from "@dryboot/bytes";
import { encode } from "../fields.ts";
import type { Stretch } from "./block-map.ts";
import {
  EXTENT,
  EXTENT_HEADER,
  EXTENT_INDEX,
  EXTENT_MAGIC,
  EXTENT_SIZE,
  LONGEST_EXTENT,
  MAP_SIZE,
  RECORD,
  RECORD_HEADER,
} from "./layout.ts";

export interface NewRecord {
  readonly name: string;
  readonly inode: number;
  /** 0 on a file system whose records have no type. */
  readonly type: number;
}

export const recordSize = (name: string): number => alignUp(RECORD_HEADER + name.length, 4);

/** Writes a record that takes up all of `space`. */
export function putRecord(space: Uint8Array, { name, inode, type }: NewRecord): void {
  encode(RECORD, space, { inode, length: space.length, nameLength: name.length, type });
  space.set(fromByteString(name), RECORD_HEADER);
}

/** A whole directory. The last record of each block stretches to its tail. */
export function directoryBlocks(records: readonly NewRecord[], blockSize: number, tailSize = 0): Uint8Array {
  const blocks: Uint8Array[] = [];
  let [block, offset] = [new Uint8Array(blockSize), 0];
  records.forEach((record, i) => {
    const [end, next] = [offset + recordSize(record.name), records[i + 1]];
    const isLast = !next || end + recordSize(next.name) > blockSize - tailSize;
    putRecord(block.subarray(offset, isLast ? blockSize - tailSize : end), record);
    if (isLast) blocks.push(block);
    [block, offset] = isLast ? [new Uint8Array(blockSize), 0] : [block, end];
  });
  return concatBytes(blocks);
}

/** The root of an extent tree for a file without holes. `store` finds a block for each other node, and gives its number. */
export function encodeExtents(
  stretches: readonly Stretch[],
  blockSize: number,
  store: (node: Uint8Array) => number,
): Uint8Array {
  let items: { first: number; bytes: Uint8Array }[] = [];
  let first = 0;
  for (const { block, count } of stretches) {
    for (let done = 0; done < count; done += LONGEST_EXTENT) {
      const extent = { first: first + done, count: Math.min(LONGEST_EXTENT, count - done), block: block + done };
      items.push({ first: extent.first, bytes: encode(EXTENT, new Uint8Array(EXTENT_SIZE), extent) });
    }
    first += count;
  }
  const capacityOf = (size: number) => Math.floor(size / EXTENT_SIZE) - 1;
  const nodeOf = (size: number, depth: number, held: typeof items) => {
    const node = new Uint8Array(size);
    node.set(concatBytes(held.map(({ bytes }) => bytes)), EXTENT_SIZE);
    return encode(EXTENT_HEADER, node, { magic: EXTENT_MAGIC, count: held.length, capacity: capacityOf(size), depth });
  };
  let depth = 0;
  for (; items.length > capacityOf(MAP_SIZE); depth++) {
    const [below, capacity] = [items, capacityOf(blockSize)];
    items = Array.from({ length: Math.ceil(below.length / capacity) }, (_, i) => {
      const held = below.slice(i * capacity, (i + 1) * capacity);
      const index = { first: held[0]?.first ?? 0, block: store(nodeOf(blockSize, depth, held)) };
      return { first: index.first, bytes: encode(EXTENT_INDEX, new Uint8Array(EXTENT_SIZE), index) };
    });
  }
  return nodeOf(MAP_SIZE, depth, items);
}
