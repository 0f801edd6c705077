import { getLe, setLe } from "../fields.ts";
import { GROUP, INCOMPATIBLE, READ_ONLY_COMPATIBLE, UUID_OFFSET } from "./layout.ts";
import type { ExtVolume } from "./volume.ts";

const reflectedCrc =
  (polynomial: number) =>
  (seed: number, ...parts: readonly Uint8Array[]) => {
    let crc = seed;
    for (const part of parts) {
      for (const byte of part) {
        crc ^= byte;
        for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? polynomial : 0);
      }
    }
    return crc >>> 0;
  };
const [crc16, crc32c] = [reflectedCrc(0xa001), reflectedCrc(0x82f63b78)];

const SUPERBLOCK_CHECKSUM = 0x3fc;
const STORED_SEED = 0x270;
const BITMAP_CHECKSUMS = { block: 0x18, inode: 0x1a };
const HIGH_HALF = 0x20;
const [GENERATION, INODE_LOW, EXTRA_SIZE, INODE_HIGH] = [0x64, 0x7c, 0x80, 0x82];
const ATTRIBUTE_CHECKSUM = 0x10;
const TAIL_SIZE = 12;

function word(value: number): Uint8Array {
  const bytes = new Uint8Array(4);
  setLe(bytes, 0, 4, value);
  return bytes;
}

/** Brings checksums up to date, in place. Each method does nothing on a file system without its feature. */
export class Checksums {
  /** Whether group descriptors have one, which is also when a group can be marked as not yet set up. */
  readonly ofGroups: boolean;
  /** The bytes at the end of each directory block that hold its checksum. */
  readonly tailSize: number;
  readonly #uuid: Uint8Array;
  readonly #seed: number | undefined;

  constructor({ superblock, fields }: ExtVolume) {
    const everywhere = (fields.readOnlyCompatible & READ_ONLY_COMPATIBLE.metadata_csum) !== 0;
    const stored = fields.incompatible & INCOMPATIBLE.metadata_csum_seed;
    this.#uuid = superblock.subarray(UUID_OFFSET, UUID_OFFSET + 16);
    this.#seed = everywhere ? (stored ? getLe(superblock, STORED_SEED, 4) : crc32c(-1, this.#uuid)) : undefined;
    this.ofGroups = everywhere || (fields.readOnlyCompatible & READ_ONLY_COMPATIBLE.uninit_bg) !== 0;
    this.tailSize = everywhere ? TAIL_SIZE : 0;
  }

  superblock(bytes: Uint8Array): void {
    if (this.#seed !== undefined)
      setLe(bytes, SUPERBLOCK_CHECKSUM, 4, crc32c(-1, bytes.subarray(0, SUPERBLOCK_CHECKSUM)));
  }

  descriptor(group: number, bytes: Uint8Array): void {
    if (!this.ofGroups) return;
    const [at, size] = GROUP.checksum;
    setLe(bytes, at, size, 0);
    const crc =
      this.#seed === undefined
        ? crc16(0xffff, this.#uuid, word(group), bytes.subarray(0, at), bytes.subarray(at + size))
        : crc32c(this.#seed, word(group), bytes);
    setLe(bytes, at, size, crc);
  }

  bitmap(kind: keyof typeof BITMAP_CHECKSUMS, bits: Uint8Array, descriptor: Uint8Array): void {
    if (this.#seed === undefined) return;
    const crc = crc32c(this.#seed, bits);
    setLe(descriptor, BITMAP_CHECKSUMS[kind], 2, crc);
    setLe(descriptor, BITMAP_CHECKSUMS[kind] + HIGH_HALF, 2, crc >>> 16);
  }

  inode(number: number, bytes: Uint8Array): void {
    if (this.#seed === undefined) return;
    const halves = getLe(bytes, EXTRA_SIZE, 2) >= 4 ? [INODE_LOW, INODE_HIGH] : [INODE_LOW];
    for (const at of halves) setLe(bytes, at, 2, 0);
    const crc = crc32c(this.#seedOf(number, bytes), bytes);
    for (const [i, at] of halves.entries()) setLe(bytes, at, 2, crc >>> (16 * i));
  }

  directoryBlock(number: number, inode: Uint8Array, block: Uint8Array): void {
    if (this.#seed === undefined) return;
    const at = block.length - TAIL_SIZE;
    block.set(
      [0, 0, 0, 0, TAIL_SIZE, 0, 0, 0xde, ...word(crc32c(this.#seedOf(number, inode), block.subarray(0, at)))],
      at,
    );
  }

  attributeBlock(number: number, block: Uint8Array): void {
    if (this.#seed === undefined) return;
    setLe(block, ATTRIBUTE_CHECKSUM, 4, 0);
    setLe(block, ATTRIBUTE_CHECKSUM, 4, crc32c(this.#seed, word(number), word(0), block));
  }

  #seedOf(number: number, inode: Uint8Array): number {
    return crc32c(this.#seed ?? 0, word(number), inode.subarray(GENERATION, GENERATION + 4));
  }
}
