import { type ByteSource, sourceOf } from "@dryboot/bytes";
import { SECTOR } from "../../model/medium.ts";
import { attempt, fail, succeeds } from "../device.ts";
import { type Contents, contentsOf, type DirectoryEntry, type FileSystem } from "../file-system.ts";
import { hasBootSignature, namesFat } from "../partitions/mbr.ts";
import type { Region } from "../region.ts";
import { Clusters } from "./clusters.ts";
import { runsOf } from "./contents.ts";
import { Directory, resolve } from "./directory.ts";
import { FatEditor } from "./editor.ts";
import { readGeometry, readLabel } from "./geometry.ts";

/** FAT12, FAT16 or FAT32, with long names. */
export class FatFileSystem implements FileSystem {
  readonly type = "fat";
  readonly #region: Region;
  readonly #bootSector: Uint8Array;

  constructor(region: Region, bootSector: Uint8Array) {
    this.#region = region;
    this.#bootSector = bootSector;
  }

  /** U-Boot asks only for the signature and the word FAT. It checks the rest at each use. */
  static mount(region: Region): FatFileSystem | undefined {
    const sector = attempt(region.host, () => region.read(0, SECTOR));
    return sector && hasBootSignature(sector) && namesFat(sector) ? new FatFileSystem(region, sector) : undefined;
  }

  label(): ReturnType<typeof readLabel> {
    return readLabel(this.#region.host, this.#bootSector);
  }

  uuid(): string {
    return this.label().serial;
  }

  exists(path: string): boolean {
    return resolve(this.#clusters(), path) !== undefined;
  }

  size(path: string): number {
    const found = resolve(this.#clusters(), path) ?? fail();
    return found instanceof Directory ? 0 : found.size;
  }

  read(path: string, offset: number, length: number): Contents {
    const [clusters, region] = [this.#clusters(), this.#region];
    const file = resolve(clusters, path);
    if (!file || file instanceof Directory) fail();
    const end = Math.min(file.size, length > 0 ? offset + length : Infinity);
    return contentsOf(region, runsOf(clusters, file.cluster, offset, end, path), (at, size) => {
      if (at < 0 || !succeeds(region.host, () => region.check(at, size))) fail("Error reading cluster\n");
    });
  }

  list(path: string): Iterable<DirectoryEntry> {
    const directory = resolve(this.#clusters(), path);
    if (!(directory instanceof Directory)) fail();
    return (function* () {
      for (const { name, isDirectory, size } of directory.entries()) {
        yield { name, kind: isDirectory ? "directory" : "file", size } as const;
      }
    })();
  }

  write(path: string, data: ByteSource, offset: number): void {
    new FatEditor(this.#clusters()).write(path, data, offset);
  }

  update(path: string, data: ByteSource | undefined): void {
    if (!data) {
      this.remove(path);
      return;
    }
    for (const { index } of path.matchAll(/(?<=[^/])\//g)) {
      if (!this.exists(path.slice(0, index))) this.makeDirectory(path.slice(0, index));
    }
    // Without this, a file that grows could not use the room before its last cluster.
    if (this.exists(path)) this.write(path, sourceOf(new Uint8Array()), 0);
    this.write(path, data, 0);
  }

  makeDirectory(path: string): void {
    new FatEditor(this.#clusters()).makeDirectory(path);
  }

  remove(path: string): void {
    new FatEditor(this.#clusters()).remove(path);
  }

  rename(from: string, to: string): void {
    new FatEditor(this.#clusters()).rename(from, to);
  }

  #clusters(): Clusters {
    const region = this.#region;
    return new Clusters(region, readGeometry(region.host, this.#bootSector, region.size));
  }
}
