import { fileSystemDamaged } from "../../findings.ts";
import { fail } from "../device.ts";
import { getLe } from "../fields.ts";
import { lowerCase } from "../file-system.ts";
import type { Clusters } from "./clusters.ts";
import { SLOT_SIZE } from "./geometry.ts";
import {
  checksumOf,
  DELETED,
  DIRECTORY,
  firstCluster,
  LAST_PIECE,
  LONG_NAME,
  pieceOf,
  SLOT,
  shortNameOf,
  VOLUME,
} from "./slots.ts";

const MOST_SLOTS = 0x10000;

export interface FatEntry {
  readonly name: string;
  readonly shortName: string;
  readonly isDirectory: boolean;
  readonly size: number;
  readonly cluster: number;
  /** The live bytes of its 8.3 slot. */
  readonly slot: Uint8Array;
  readonly index: number;
  /** Where its long name starts. */
  readonly firstIndex: number;
}

/** A directory as a row of slots. It is read, and written back, a cluster at a time. */
export class Directory {
  /** 0 for the root. */
  readonly cluster: number;
  readonly #clusters: Clusters;
  readonly #perBlock: number;
  readonly #blocks: { readonly cluster: number; readonly offset: number; readonly bytes: Uint8Array }[] = [];

  constructor(clusters: Clusters, cluster = 0) {
    this.cluster = cluster;
    this.#clusters = clusters;
    this.#perBlock = clusters.geometry.clusterSize / SLOT_SIZE;
  }

  get #isFixed(): boolean {
    return this.cluster === 0 && this.#clusters.geometry.bits !== 32;
  }

  slot(index: number): Uint8Array | undefined {
    const number = Math.floor(index / this.#perBlock);
    while (number >= this.#blocks.length && this.#readNext());
    const offset = (index % this.#perBlock) * SLOT_SIZE;
    const bytes = this.#blocks[number]?.bytes;
    return bytes && offset < bytes.length ? bytes.subarray(offset, offset + SLOT_SIZE) : undefined;
  }

  *entries(): Generator<FatEntry> {
    let index = -1;
    const advance = () => {
      const slot = this.slot(++index);
      return slot?.[0] ? slot : undefined;
    };
    for (let slot = advance(); slot; slot = advance()) {
      const [firstIndex, [mark = 0], attributes, checksum] = [index, slot, getLe(slot, ...SLOT.attributes), slot[13]];
      let longName: string | undefined;
      if (mark === DELETED) continue;
      if (attributes & VOLUME) {
        if ((attributes & LONG_NAME) !== LONG_NAME || !(mark & LAST_PIECE)) continue;
        longName = "";
        for (let left = mark & ~LAST_PIECE; left > 0 && slot; left--, slot = advance())
          longName = pieceOf(slot) + longName;
        // A long name that does not match its file hides the file.
        if (!slot || slot[0] === DELETED || slot[0] === 0x05 || checksumOf(slot) !== checksum) continue;
      }
      yield this.#entry(slot, index, firstIndex, longName);
    }
  }

  find(name: string): FatEntry | undefined {
    const wanted = lowerCase(name);
    for (const entry of this.entries()) {
      if (lowerCase(entry.name) === wanted || lowerCase(entry.shortName) === wanted) return entry;
    }
    return undefined;
  }

  /** Puts slots in the first gap that holds them, growing if need be. The last is left for the caller to flush. */
  add(slots: readonly Uint8Array[]): FatEntry {
    let index = 0;
    for (let free = 0; free < slots.length; index++) {
      const [mark] = this.slot(index) ?? this.#grow();
      free = mark === 0 || mark === DELETED ? free + 1 : 0;
    }
    const first = index - slots.length;
    this.#replace(first, slots);
    return this.#entry(this.slot(index - 1) ?? fail(), index - 1, first);
  }

  delete({ firstIndex, index }: FatEntry): void {
    const blank = new Uint8Array(SLOT_SIZE).fill(DELETED, 0, 1);
    this.#replace(firstIndex, new Array(index + 1 - firstIndex).fill(blank));
    this.flush(index);
  }

  /** Writes back the cluster that holds a slot. */
  flush(index: number): void {
    const block = this.#blocks[Math.floor(index / this.#perBlock)];
    if (block) this.#clusters.write(block.offset, block.bytes);
  }

  #replace(first: number, slots: readonly Uint8Array[]): void {
    slots.forEach((slot, i) => {
      if (i > 0 && (first + i) % this.#perBlock === 0) this.flush(first + i - 1);
      this.slot(first + i)?.set(slot);
    });
  }

  #entry(slot: Uint8Array, index: number, firstIndex: number, longName?: string): FatEntry {
    const shortName = shortNameOf(slot);
    return {
      name: longName ?? shortName,
      shortName,
      isDirectory: (getLe(slot, ...SLOT.attributes) & DIRECTORY) !== 0,
      size: getLe(slot, ...SLOT.size),
      cluster: firstCluster(slot, this.#clusters.geometry.bits),
      slot,
      index,
      firstIndex,
    };
  }

  #readNext(): boolean {
    const clusters = this.#clusters;
    const { clusterSize, rootOffset, rootSize, rootCluster } = clusters.geometry;
    const done = this.#blocks.length * clusterSize;
    const last = this.#blocks.at(-1);
    const cluster = this.#isFixed ? 0 : last ? clusters.next(last.cluster) : this.cluster || rootCluster;
    if (this.#isFixed ? done >= rootSize : !clusters.isCluster(cluster)) return false;
    if (done >= MOST_SLOTS * SLOT_SIZE) {
      clusters.region.host.report(fileSystemDamaged(`A directory on ${clusters.region.name} never ends`));
      fail();
    }
    const offset = this.#isFixed ? rootOffset + done : clusters.offsetOf(cluster);
    const length = this.#isFixed ? Math.min(clusterSize, rootSize - done) : clusterSize;
    this.#blocks.push({ cluster, offset, bytes: clusters.region.read(offset, length) });
    return true;
  }

  #grow(): Uint8Array {
    const [clusters, last] = [this.#clusters, this.#blocks.at(-1)];
    if (this.#isFixed || !last) fail();
    const cluster = clusters.freeAfter();
    const block = { cluster, offset: clusters.offsetOf(cluster), bytes: new Uint8Array(last.bytes.length) };
    clusters.write(block.offset, block.bytes);
    clusters.link(last.cluster, cluster);
    clusters.link(cluster, clusters.end - 7);
    clusters.flush();
    this.#blocks.push(block);
    return block.bytes;
  }
}

/** What a path names: a directory, a file's entry, or nothing. */
export function resolve(clusters: Clusters, path: string): Directory | FatEntry | undefined {
  let directory = new Directory(clusters);
  const names = path.split(/[/\\]/);
  for (const [i, name] of names.entries()) {
    if (name === "" || (directory.cluster === 0 && (name === "." || name === ".."))) continue;
    const entry = directory.find(name);
    if (!entry?.isDirectory) return i === names.length - 1 ? entry : undefined;
    directory = new Directory(clusters, entry.cluster);
  }
  return directory;
}
