import { equalBytes } from "@dryboot/bytes";
import { fail } from "../device.ts";
import { decode, encode, getLe, setLe } from "../fields.ts";
import { Checksums } from "./checksums.ts";
import { GROUP, SUPERBLOCK, SUPERBLOCK_OFFSET } from "./layout.ts";
import type { ExtVolume } from "./volume.ts";

type Resource = "block" | "inode";

type Field = readonly [offset: number, size: number];

/** Where each is counted, and the flag of a group whose bitmap has not been set up. */
const RESOURCES: Record<Resource, { bitmap: Field; free: Field; total: Field; unready: number }> = {
  block: { bitmap: GROUP.blockBitmap, free: GROUP.freeBlocks, total: SUPERBLOCK.freeBlocks, unready: 2 },
  inode: { bitmap: GROUP.inodeBitmap, free: GROUP.freeInodes, total: SUPERBLOCK.freeInodes, unready: 1 },
};
const MOST_GROUPS = 1 << 17;

const isSet = (bitmap: Uint8Array, bit: number) => ((bitmap[bit >> 3] ?? 0xff) >> (bit & 7)) & 1;
function flip(bitmap: Uint8Array, bit: number): void {
  bitmap[bit >> 3] = (bitmap[bit >> 3] ?? 0) ^ (1 << (bit & 7));
}

/** Changes to the metadata, held in memory until they are written together. */
export class Transaction {
  readonly volume: ExtVolume;
  readonly checksums: Checksums;
  readonly #groups: number;
  /** The live bytes of each block that was asked for, and those that the disk has. */
  readonly #blocks = new Map<number, { readonly live: Uint8Array; readonly old: Uint8Array }>();
  readonly #bitmaps = { block: new Map<number, number>(), inode: new Map<number, number>() };
  readonly #inodes = new Set<number>();
  /** Nothing before these is free. */
  readonly #searched = { block: 0, inode: 0 };

  constructor(volume: ExtVolume) {
    const { blocks, firstBlock, groupBlocks, groupInodes } = volume.fields;
    this.volume = volume;
    this.checksums = new Checksums(volume);
    this.#groups = Math.ceil((blocks - firstBlock) / groupBlocks);
    const sound =
      this.#groups > 0 && this.#groups <= MOST_GROUPS && Math.max(groupBlocks, groupInodes) <= 8 * volume.blockSize;
    if (!sound || volume.blockSize > 0x8000) volume.damaged("The superblock is unsound", "error in File System init\n");
  }

  /** The live bytes of a block. */
  block(number: number): Uint8Array {
    let held = this.#blocks.get(number);
    if (!held) {
      const old = this.volume.block(number);
      held = { old, live: old.slice() };
      this.#blocks.set(number, held);
    }
    return held.live;
  }

  /** The live bytes of an inode. */
  inode(number: number): Uint8Array {
    this.#inodes.add(number);
    return this.#at(this.volume.inodeOffset(number), this.volume.inodeSize);
  }

  countFree(resource: Resource): number {
    let count = 0;
    for (let group = 0; group < this.#groups; group++)
      count += getLe(this.#descriptor(group), ...RESOURCES[resource].free);
    return count;
  }

  /** Takes the first free block or inode. */
  allocate(resource: Resource): number {
    const { first, perGroup, end } = this.#numbering(resource);
    for (let index = this.#searched[resource]; first + index < end; ) {
      const [group, start] = [Math.floor(index / perGroup), index % perGroup];
      const bitmap =
        getLe(this.#descriptor(group), ...RESOURCES[resource].free) > 0 ? this.#bitmap(resource, group) : undefined;
      let bit = bitmap ? start : perGroup;
      while (bitmap && bit < perGroup && isSet(bitmap, bit)) bit++;
      index += bit - start;
      if (!bitmap || bit === perGroup || first + index >= end) continue;
      this.#searched[resource] = index;
      this.#change(resource, group, bit, -1);
      return first + index;
    }
    return fail(`no ${resource} left to assign\n`);
  }

  release(resource: Resource, number: number): void {
    const { first, perGroup, end } = this.#numbering(resource);
    if (number < first || number >= end) this.volume.damaged(`A file claims ${resource} ${number}, which is not`);
    const [group, bit] = [Math.floor((number - first) / perGroup), (number - first) % perGroup];
    if (isSet(this.#bitmap(resource, group), bit)) this.#change(resource, group, bit, 1);
  }

  countDirectory(inode: number): void {
    const descriptor = this.#descriptor(Math.floor((inode - 1) / this.volume.fields.groupInodes));
    setLe(descriptor, ...GROUP.directories, getLe(descriptor, ...GROUP.directories) + 1);
  }

  /** Writes in U-Boot's order: the superblock, the bitmaps, the descriptors, then the rest. `save` first gets the old blocks. */
  commit(save?: (old: ReadonlyMap<number, Uint8Array>) => void): void {
    const { volume } = this;
    const superblock = this.#at(SUPERBLOCK_OFFSET, 1024);
    this.#seal(superblock);
    const changed = new Map([...this.#blocks].filter(([, { live, old }]) => !equalBytes(live, old)));
    save?.(new Map([...changed].map(([number, { old }]) => [number, old])));
    volume.region.write(SUPERBLOCK_OFFSET, superblock);
    changed.delete(Math.floor(SUPERBLOCK_OFFSET / volume.blockSize));
    const descriptors = [...changed.keys()].filter(
      (block) => block * volume.blockSize < volume.descriptorOffset(this.#groups),
    );
    const bitmaps = [...this.#bitmaps.block.values(), ...this.#bitmaps.inode.values()];
    for (const block of new Set([...bitmaps, ...descriptors, ...changed.keys()]))
      volume.writeBlock(block, this.block(block));
  }

  #seal(superblock: Uint8Array): void {
    for (const number of this.#inodes) {
      const bytes = this.inode(number);
      if (bytes.some(Boolean)) this.checksums.inode(number, bytes);
    }
    for (const resource of ["block", "inode"] as const) {
      setLe(superblock, ...RESOURCES[resource].total, this.countFree(resource));
      for (const [group, block] of this.#bitmaps[resource]) {
        const bits = this.block(block).subarray(0, this.#numbering(resource).perGroup / 8);
        this.checksums.bitmap(resource, bits, this.#descriptor(group));
        this.checksums.descriptor(group, this.#descriptor(group));
      }
    }
    this.checksums.superblock(superblock);
  }

  #at(offset: number, size: number): Uint8Array {
    const { blockSize } = this.volume;
    return this.block(Math.floor(offset / blockSize)).subarray(offset % blockSize, (offset % blockSize) + size);
  }

  #descriptor(group: number): Uint8Array {
    return this.#at(this.volume.descriptorOffset(group), this.volume.descriptorSize);
  }

  #numbering(resource: Resource) {
    const { firstBlock, groupBlocks, blocks, groupInodes } = this.volume.fields;
    return resource === "block"
      ? { first: firstBlock, perGroup: groupBlocks, end: blocks }
      : { first: 1, perGroup: groupInodes, end: 1 + groupInodes * this.#groups };
  }

  #bitmap(resource: Resource, group: number): Uint8Array {
    const [descriptor, { bitmap: field, free, unready }] = [this.#descriptor(group), RESOURCES[resource]];
    const [block, flags] = [getLe(descriptor, ...field), getLe(descriptor, ...GROUP.flags)];
    const bitmap = this.block(block);
    this.#bitmaps[resource].set(group, block);
    if (!this.checksums.ofGroups || !(flags & unready)) return bitmap;
    // All that a group uses before it is set up is its own metadata, at its start.
    const { first, perGroup, end } = this.#numbering(resource);
    const count = Math.min(perGroup, end - first - group * perGroup);
    bitmap.fill(0xff);
    for (let bit = Math.max(0, count - getLe(descriptor, ...free)); bit < count; bit++) flip(bitmap, bit);
    encode(GROUP, descriptor, { flags: flags & ~unready });
    return bitmap;
  }

  #change(resource: Resource, group: number, bit: number, freed: 1 | -1): void {
    const [descriptor, { free }] = [this.#descriptor(group), RESOURCES[resource]];
    flip(this.#bitmap(resource, group), bit);
    setLe(descriptor, ...free, getLe(descriptor, ...free) + freed);
    if (resource === "block") return;
    const unusedInodes = Math.min(decode(GROUP, descriptor).unusedInodes, this.volume.fields.groupInodes - bit - 1);
    encode(GROUP, descriptor, { unusedInodes });
  }
}
