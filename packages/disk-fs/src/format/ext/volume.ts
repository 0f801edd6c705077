import { hex } from "@dryboot/bytes";
import { extUnsupported, fileSystemDamaged, journalPending } from "../../findings.ts";
import { SECTOR } from "../../model/medium.ts";
import { fail } from "../device.ts";
import { decode } from "../fields.ts";
import type { DirectoryEntry } from "../file-system.ts";
import type { Region } from "../region.ts";
import {
  featureNames,
  GROUP,
  INCOMPATIBLE,
  INODE,
  MAGIC,
  MAP_OFFSET,
  MAP_SIZE,
  MODES,
  SUPERBLOCK,
  SUPERBLOCK_OFFSET,
} from "./layout.ts";

const { filetype, needs_recovery, extent, flex_bg, mmp, metadata_csum_seed, encrypt } = INCOMPATIBLE;
export const WRITABLE_FEATURES = filetype | needs_recovery | extent | INCOMPATIBLE["64bit"] | flex_bg;
const READABLE_FEATURES = WRITABLE_FEATURES | mmp | metadata_csum_seed | encrypt;
const SMALLEST_INODE = 128;

export type Inode = Record<keyof typeof INODE, number> & {
  readonly number: number;
  readonly kind: DirectoryEntry["kind"];
  readonly map: Uint8Array;
};

const KINDS: Record<number, Inode["kind"]> = {
  [MODES.file]: "file",
  [MODES.directory]: "directory",
  [MODES.link]: "link",
};

/** The superblock, groups and inodes of an ext2, ext3 or ext4 file system. */
export class ExtVolume {
  readonly region: Region;
  readonly superblock: Uint8Array;
  readonly fields: Record<keyof typeof SUPERBLOCK, number>;
  readonly blockSize: number;
  readonly inodeSize: number;
  readonly descriptorSize: number;

  /** Fails unless the region holds such a file system. */
  constructor(region: Region, { quiet = false } = {}) {
    this.region = region;
    this.superblock = this.read(SUPERBLOCK_OFFSET, 1024);
    this.fields = decode(SUPERBLOCK, this.superblock);
    const { magic, revision, logBlockSize, inodeSize, incompatible, descriptorSize, groupInodes } = this.fields;
    if (magic !== MAGIC || logBlockSize > 6) fail();
    this.blockSize = 1024 << logBlockSize;
    this.inodeSize = revision === 0 ? SMALLEST_INODE : inodeSize;
    this.descriptorSize = revision > 0 && incompatible & INCOMPATIBLE["64bit"] ? descriptorSize : 32;
    if (!quiet) this.warnOfFeatures();
    const fits = (size: number) => size > 0 && size <= this.blockSize;
    if (groupInodes === 0 || !fits(this.inodeSize) || !fits(this.descriptorSize)) fail();
    if (incompatible & needs_recovery && !quiet)
      region.host.report(journalPending(`The journal of ${region.name} has not been replayed`));
  }

  warnOfFeatures(): void {
    const { host, name } = this.region;
    const missing = this.fields.revision === 0 ? 0 : (this.fields.incompatible & ~READABLE_FEATURES) >>> 0;
    if (!missing) return;
    if (host.has("disk-error-wording")) host.print(`fs uses incompatible features: ${hex(missing, 8)}, ignoring\n`);
    host.report(
      extUnsupported(`${name} uses ${featureNames(INCOMPATIBLE, missing)}, which U-Boot reads as if it did not`),
    );
  }

  damaged(what: string, consoleText = ""): never {
    this.region.host.report(fileSystemDamaged(`${what} on ${this.region.name}`));
    return fail(consoleText);
  }

  /** Fails as a read of this range would. */
  check(offset: number, length: number): void {
    if (offset + length > this.region.size) {
      const sector = Math.floor(offset / SECTOR);
      fail(this.region.host.has("disk-error-wording") ? `** Read outside partition ${sector}\n` : "");
    }
    this.region.check(offset, length);
  }

  read(offset: number, length: number): Uint8Array {
    this.check(offset, length);
    return this.region.read(offset, length);
  }

  block(number: number): Uint8Array {
    return this.read(number * this.blockSize, this.blockSize);
  }

  /** Writes from the start of a block. */
  writeBlock(number: number, data: Uint8Array): void {
    if (number * this.blockSize + data.length > this.region.size) this.damaged(`Block ${number} is past the end`);
    this.region.write(number * this.blockSize, data);
  }

  /** U-Boot expects all descriptors in one row after the superblock, even with `meta_bg`. */
  descriptorOffset(group: number): number {
    return (this.fields.firstBlock + 1) * this.blockSize + group * this.descriptorSize;
  }

  inodeOffset(number: number): number {
    const [index, { groupInodes }] = [(number - 1) >>> 0, this.fields];
    const group = decode(GROUP, this.read(this.descriptorOffset(Math.floor(index / groupInodes)), this.descriptorSize));
    return (
      (group.inodeTableHigh * 2 ** 32 + group.inodeTable) * this.blockSize + (index % groupInodes) * this.inodeSize
    );
  }

  inode(number: number): Inode {
    return decodeInode(number, this.read(this.inodeOffset(number), SMALLEST_INODE));
  }
}

export function decodeInode(number: number, bytes: Uint8Array): Inode {
  const fields = decode(INODE, bytes);
  const map = bytes.subarray(MAP_OFFSET, MAP_OFFSET + MAP_SIZE);
  return { ...fields, number, kind: KINDS[fields.mode & 0xf000] ?? "special", map };
}
