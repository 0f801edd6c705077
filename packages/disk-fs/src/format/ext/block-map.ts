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
  /** The blocks that the map itself takes, of those read so far. */
  readonly nodes = new Map<number, Uint8Array>();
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

  #node(block: number): Uint8Array {
    const bytes = this.nodes.get(block) ?? this.#volume.block(block);
    this.nodes.set(block, bytes);
    return bytes;
  }

  #inTree(index: number): Stretch {
    let [node, limit] = [this.#inode.map, Infinity];
    for (let level = 0; level <= DEEPEST_TREE; level++) {
      const header = decode(EXTENT_HEADER, node);
      if (header.magic !== EXTENT_MAGIC) break;
      const count = Math.min(header.count, Math.floor(node.length / EXTENT_SIZE) - 1);
      const item = (i: number) => node.subarray((i + 1) * EXTENT_SIZE);
      if (header.depth === 0) return this.#inLeaf(index, limit, count, item);
      let child = 0;
      while (child + 1 < count && getLe(item(child + 1), ...EXTENT_INDEX.first) <= index) child++;
      if (child + 1 < count) limit = Math.min(limit, getLe(item(child + 1), ...EXTENT_INDEX.first));
      node = this.#node(getLe(item(child), ...EXTENT_INDEX.block));
    }
    return this.#volume.damaged(`The extent tree of inode ${this.#inode.number} is broken`, "invalid extent block\n");
  }

  #inLeaf(index: number, limit: number, extents: number, item: (i: number) => Uint8Array): Stretch {
    for (let i = 0; i < extents; i++) {
      const { first, count, block, blockHigh } = decode(EXTENT, item(i));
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
