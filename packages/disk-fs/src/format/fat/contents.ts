import { alignUp, type ByteSource, chunksOf, sliceOf } from "@dryboot/bytes";
import { fileSystemDamaged } from "../../findings.ts";
import { SECTOR } from "../../model/medium.ts";
import { fail, succeeds } from "../device.ts";
import type { Run } from "../region.ts";
import type { Clusters } from "./clusters.ts";

function reportBrokenChain({ region }: Clusters, name: string, fix?: string): void {
  region.host.report(fileSystemDamaged(`The cluster chain of ${name} on ${region.name} is broken`, fix));
}

const LONGEST_LOOP = 32 << 20;

/** Brent's method: it remembers the cluster at each power of two, and waits for that to come round again. */
class LoopDetector {
  found = false;
  #mark = -1;
  #steps = 0;

  /** True once only. */
  closesAt(cluster: number): boolean {
    if (this.found) return false;
    this.found = cluster === this.#mark;
    if (Number.isInteger(Math.log2(++this.#steps))) this.#mark = cluster;
    return this.found;
  }
}

/** Where the bytes from `start` to `end` of a file lie. */
export function* runsOf(clusters: Clusters, first: number, start: number, end: number, name: string): Generator<Run> {
  const { clusterSize, rootOffset } = clusters.geometry;
  const loop = new LoopDetector();
  for (let [base, cluster] = [0, first]; base < end && start < end; base += clusterSize) {
    if (base > 0) cluster = clusters.next(cluster);
    // U-Boot goes round a loop until it has the file's size. That is followed only so far.
    if (loop.closesAt(cluster)) reportBrokenChain(clusters, name);
    if (base > 0 && (!clusters.isCluster(cluster) || (loop.found && base > LONGEST_LOOP))) {
      reportBrokenChain(clusters, name);
      fail("Invalid FAT entry\n");
    }
    const [from, to] = [Math.max(start, base), Math.min(end, base + clusterSize)];
    if (from < to)
      yield { offset: (cluster ? clusters.offsetOf(cluster) : rootOffset) + from - base, length: to - from };
  }
}

/** Writes over the clusters that a file has, each as a whole. Returns the last one used and the size they hold. */
function overwrite(clusters: Clusters, first: number, position: number, data: ByteSource, name: string) {
  const { clusterSize } = clusters.geometry;
  const end = position + data.size;
  for (let [base, cluster] = [0, first]; ; base += clusterSize) {
    const [from, to] = [Math.max(position, base), Math.min(end, base + clusterSize)];
    if (from < to) {
      const offset = clusters.offsetOf(cluster);
      const bytes = to - from < clusterSize ? clusters.region.read(offset, clusterSize) : new Uint8Array(clusterSize);
      data.readInto(from - position, bytes.subarray(from - base, to - base));
      if (!succeeds(clusters.region.host, () => clusters.write(offset, bytes))) fail("Error get-and-setting cluster\n");
    }
    const next = clusters.next(cluster);
    if (to === end || clusters.isEnd(next)) return { last: cluster, next, held: base + clusterSize };
    if (!clusters.isCluster(next)) {
      // U-Boot goes on, and takes a free entry for cluster 0, which lies in the root directory or the table.
      reportBrokenChain(clusters, name, "Delete the file before writing it again, or run fsck on the partition.");
      if (to < position) fail();
    }
    cluster = next;
  }
}

/** Writes to new clusters from `first` on. Each unbroken run is chained, then written. */
function append(clusters: Clusters, first: number, data: ByteSource): void {
  const { clusterSize, size } = clusters.geometry;
  // U-Boot asks only whether the data would fit in one piece.
  if (clusters.offsetOf(first) + alignUp(data.size, SECTOR) > size) fail(`Error: no space left: ${data.size}\n`);
  let [runStart, written] = [first, 0];
  for (let [cluster, held] = [first, clusterSize]; ; held += clusterSize) {
    const next = held < data.size ? clusters.extend(cluster) : undefined;
    if (next !== cluster + 1) {
      let offset = clusters.offsetOf(runStart);
      for (const chunk of chunksOf(sliceOf(data, written, Math.min(held, data.size) - written))) {
        clusters.write(offset, chunk);
        offset += chunk.length;
      }
      [runStart, written] = [next ?? 0, held];
    }
    if (next === undefined) {
      clusters.link(cluster, clusters.end);
      return;
    }
    cluster = next;
  }
}

/** Puts data in a file at `position`, and ends the file after it. Returns the file's first cluster. */
export function store(clusters: Clusters, first: number, position: number, data: ByteSource, name: string): number {
  if (position + data.size === 0) {
    if (first !== 0) clusters.release(first);
    return 0;
  }
  if (first === 0) {
    const start = clusters.freeAfter();
    append(clusters, start, data);
    return start;
  }
  const { last, next, held } = overwrite(clusters, first, position, data, name);
  if (held < position) fail();
  if (held < position + data.size) {
    append(clusters, clusters.extend(last), sliceOf(data, held - position, position + data.size - held));
  } else if (!clusters.isEnd(next)) {
    clusters.release(next);
    clusters.link(last, clusters.end);
  }
  return first;
}
