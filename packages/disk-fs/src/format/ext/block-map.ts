import { extUnsupported } from "../../findings.ts";
import { decode, getLe } from "../fields.ts";
import type { Run } from "../region.ts";
import {
  DIRECT_BLOCKS,
  EXTENT,
  EXTENT_HEADER,
  EXTENT_INDEX,
  EXTENT_MAGIC,
  EXTENT_SIZE,
  INODE_FLAGS,
  LONGEST_EXTENT,
} from "./layout.ts";
import type { ExtVolume, Inode } from "./volume.ts";

const DEEPEST_TREE = 5;

/** Consecutive blocks of a file. Block 0 stands for a hole. */
export interface Stretch {
  readonly block: number;
  readonly count: number;
}

/** Finds a file's blocks, through an extent tree or through indirect blocks. */
export class BlockMap {
  readonly #nodes = new Map<number, Uint8Array>();
  readonly #volume: ExtVolume;
  readonly #inode: Inode;

  constructor(volume: ExtVolume, inode: Inode) {
    this.#volume = volume;
    this.#inode = inode;
  }

  /** The stretch that starts at a block of the file. */
  at(index: number): Stretch {
    return this.#inode.flags & INODE_FLAGS.extents ? this.#inTree(index) : this.#inTables(index);
  }

  /** Where the bytes from `start` to `end` lie. */
  *runs(start: number, end: number): Generator<Run> {
    const { blockSize } = this.#volume;
    for (let at = start; at < end; ) {
      const { block, count } = this.at(Math.floor(at / blockSize));
      const length = Math.min(end - at, count * blockSize - (at % blockSize));
      yield { offset: block === 0 ? undefined : block * blockSize + (at % blockSize), length };
      at += length;
    }
  }

  /** Every block that the file holds, the map's own included. */
  *owned(): Generator<Stretch> {
    const { map, flags } = this.#inode;
    if (flags & INODE_FLAGS.extents) yield* this.#ownedInTree(map, 0);
    else
      for (let slot = 0; slot < map.length / 4; slot++)
        yield* this.#ownedInTables(getLe(map, slot * 4, 4), slot + 1 - DIRECT_BLOCKS);
  }

  *#ownedInTree(node: Uint8Array, level: number): Generator<Stretch> {
    const { depth, items } = this.#parse(node, level);
    for (const item of items) {
      const { count, block } =
        depth === 0 ? decode(EXTENT, item) : { count: 1, block: getLe(item, ...EXTENT_INDEX.block) };
      yield { block, count: count > LONGEST_EXTENT ? count - LONGEST_EXTENT : count };
      if (depth > 0) yield* this.#ownedInTree(this.#node(block), level + 1);
    }
  }

  *#ownedInTables(block: number, depth: number): Generator<Stretch> {
    if (block === 0) return;
    yield { block, count: 1 };
    const table = depth > 0 ? this.#node(block) : [];
    for (let at = 0; at < table.length; at += 4) yield* this.#ownedInTables(getLe(this.#node(block), at, 4), depth - 1);
  }

  #parse(node: Uint8Array, level: number): { depth: number; items: Uint8Array[] } {
    const { magic, count, depth } = decode(EXTENT_HEADER, node);
    if (magic !== EXTENT_MAGIC || level > DEEPEST_TREE) {
      this.#volume.damaged(`The extent tree of inode ${this.#inode.number} is broken`, "invalid extent block\n");
    }
    const length = Math.min(count, Math.floor(node.length / EXTENT_SIZE) - 1);
    return { depth, items: Array.from({ length }, (_, i) => node.subarray((i + 1) * EXTENT_SIZE)) };
  }

  #node(block: number): Uint8Array {
    const bytes = this.#nodes.get(block) ?? this.#volume.block(block);
    this.#nodes.set(block, bytes);
    return bytes;
  }

  #inTree(index: number): Stretch {
    let [node, limit] = [this.#inode.map, Infinity];
    for (let level = 0; ; level++) {
      const { depth, items } = this.#parse(node, level);
      if (depth === 0) return this.#inLeaf(index, limit, items);
      const firsts = items.map((item) => getLe(item, ...EXTENT_INDEX.first));
      const after = firsts.findIndex((first, i) => i > 0 && first > index);
      limit = Math.min(limit, firsts[after] ?? Infinity);
      node = this.#node(getLe(items.at(after < 0 ? -1 : after - 1) ?? node, ...EXTENT_INDEX.block));
    }
  }

  #inLeaf(index: number, limit: number, items: readonly Uint8Array[]): Stretch {
    for (const item of items) {
      const { first, count, block, blockHigh } = decode(EXTENT, item);
      if (first > index) return { block: 0, count: Math.min(first, limit) - index };
      if (index >= first + count) continue;
      if (count > LONGEST_EXTENT) this.#reportUnwritten();
      return { block: blockHigh * 2 ** 32 + block + index - first, count: Math.min(first + count, limit) - index };
    }
    return { block: 0, count: limit - index };
  }

  /** U-Boot takes the bit that marks an extent as unwritten for a part of its length. */
  #reportUnwritten(): void {
    const { host, name } = this.#volume.region;
    const message = `Inode ${this.#inode.number} on ${name} has space that was reserved but never written, and U-Boot misreads the file from there on`;
    host.report(extUnsupported(message, "Copy the file with `cp --sparse=never`; do not make it with fallocate."));
  }

  #inTables(index: number): Stretch {
    const { map } = this.#inode;
    if (index < DIRECT_BLOCKS) return { block: getLe(map, index * 4, 4), count: 1 };
    const fanOut = this.#volume.blockSize / 4;
    let [rest, span, slot] = [index - DIRECT_BLOCKS, fanOut, DIRECT_BLOCKS];
    for (; rest >= span; span *= fanOut, slot++) rest -= span;
    let block = getLe(map, slot * 4, 4);
    while (span > 1 && block !== 0) {
      span /= fanOut;
      block = getLe(this.#node(block), Math.floor(rest / span) * 4, 4);
      rest %= span;
    }
    return { block, count: span - rest };
  }
}
