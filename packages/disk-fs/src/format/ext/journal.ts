import { readUint, writeUint } from "@dryboot/bytes";
import { fail } from "../device.ts";
import { BlockMap } from "./block-map.ts";
import type { ExtVolume } from "./volume.ts";

const JOURNAL_INODE = 8;
const MAGIC = 0xc03b3998;
const [DESCRIPTOR, COMMIT, REVOKE] = [1, 2, 5];
const [TYPE, SEQUENCE, HEADER_SIZE] = [4, 8, 12];
const SUPERBLOCK = { length: 0x10, first: 0x14, sequence: 0x18, start: 0x1c };
/** U-Boot knows only the tags of a journal without `64bit` and checksums. */
const TAG_SIZE = 8;
const [SAME_UUID, LAST_TAG] = [2, 8];

const get = (bytes: Uint8Array, offset: number) => readUint(bytes, offset, 4, "big");
const set = (bytes: Uint8Array, offset: number, value: number) => writeUint(bytes, offset, 4, "big", value);

/** The blocks that a descriptor's copies belong in. */
function targetsOf(descriptor: Uint8Array): number[] {
  const targets: number[] = [];
  for (let [at, flags] = [HEADER_SIZE, 0]; at + TAG_SIZE <= descriptor.length && !(flags & LAST_TAG); ) {
    targets.push(get(descriptor, at));
    flags = get(descriptor, at + 4);
    at += TAG_SIZE + (flags & SAME_UUID ? 0 : 16);
  }
  return targets;
}

/** A journal as U-Boot uses it: to keep what blocks held before a change, so that recovery undoes one that was cut short. */
export class Journal {
  readonly #volume: ExtVolume;
  readonly #map: BlockMap;
  readonly #superblock: Uint8Array;

  constructor(volume: ExtVolume) {
    this.#volume = volume;
    this.#map = new BlockMap(volume, volume.inode(JOURNAL_INODE));
    this.#superblock = this.#read(0);
  }

  get isEmpty(): boolean {
    return get(this.#superblock, SUPERBLOCK.start) === 0;
  }

  /** Copies each committed transaction into place. */
  replay(): void {
    const volume = this.#volume;
    const [copies, revoked] = [new Map<number, number>(), new Set<number>()];
    let pending: [target: number, index: number][] = [];
    let sequence = get(this.#superblock, SUPERBLOCK.sequence);
    for (
      let index = get(this.#superblock, SUPERBLOCK.first);
      index < get(this.#superblock, SUPERBLOCK.length);
      index++
    ) {
      const block = this.#read(index);
      const type = get(block, 0) === MAGIC && get(block, SEQUENCE) === sequence ? get(block, TYPE) : 0;
      if (type === DESCRIPTOR) {
        pending.push(...targetsOf(block).map((target): [number, number] => [target, ++index]));
      } else if (type === REVOKE) {
        const end = Math.min(get(block, HEADER_SIZE), block.length);
        for (let at = HEADER_SIZE + 4; at < end; at += 4) revoked.add(get(block, at));
      } else if (type === COMMIT) {
        for (const [target, copy] of pending) copies.set(target, copy);
        [pending, sequence] = [[], sequence + 1];
      } else {
        break;
      }
    }
    for (const [target, index] of copies) if (!revoked.has(target)) volume.writeBlock(target, this.#read(index));
    set(this.#superblock, SUPERBLOCK.sequence, sequence);
  }

  open(): void {
    set(this.#superblock, SUPERBLOCK.sequence, get(this.#superblock, SUPERBLOCK.sequence) + 1);
    this.#mark(1);
  }

  /** Writes one transaction of blocks, by their numbers. It holds as many as its descriptor can name. */
  record(blocks: ReadonlyMap<number, Uint8Array>): void {
    const header = (type: number) => {
      const block = new Uint8Array(this.#volume.blockSize);
      set(block, 0, MAGIC);
      set(block, TYPE, type);
      set(block, SEQUENCE, get(this.#superblock, SUPERBLOCK.sequence));
      return block;
    };
    const descriptor = header(DESCRIPTOR);
    const held = [...blocks].slice(0, Math.floor((descriptor.length - HEADER_SIZE) / TAG_SIZE));
    for (const [i, [target]] of held.entries()) {
      set(descriptor, HEADER_SIZE + i * TAG_SIZE, target);
      set(descriptor, HEADER_SIZE + i * TAG_SIZE + 4, i === held.length - 1 ? LAST_TAG : SAME_UUID);
    }
    const transaction = [descriptor, ...held.map(([, bytes]) => bytes), header(COMMIT)];
    for (const [i, block] of transaction.entries()) this.#volume.writeBlock(this.#blockAt(1 + i), block);
  }

  close(): void {
    this.#mark(0);
  }

  #mark(start: number): void {
    set(this.#superblock, SUPERBLOCK.start, start);
    this.#volume.writeBlock(this.#blockAt(0), this.#superblock);
  }

  #blockAt(index: number): number {
    return this.#map.at(index).block || fail();
  }

  #read(index: number): Uint8Array {
    return this.#volume.block(this.#blockAt(index));
  }
}
