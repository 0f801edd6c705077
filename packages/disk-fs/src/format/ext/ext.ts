import { type ByteSource, fromByteString, sourceOf } from "@dryboot/bytes";
import { attempt, fail, succeeds } from "../device.ts";
import { formatUuid } from "../fields.ts";
import type { Contents, DirectoryEntry, FileSystem } from "../file-system.ts";
import type { Region } from "../region.ts";
import { ROOT_INODE, UUID_OFFSET } from "./layout.ts";
import { updateAsLinux } from "./linux-writer.ts";
import { contentsOfInode, recordsOf, resolve } from "./paths.ts";
import { writeAsUboot } from "./uboot-writer.ts";
import { ExtVolume, type Inode } from "./volume.ts";

/** ext2, ext3 or ext4. Like U-Boot, it knows only the low 32 bits of a file's size. */
export class ExtFileSystem implements FileSystem {
  readonly type = "ext4";
  readonly #volume: ExtVolume;

  constructor(region: Region) {
    this.#volume = new ExtVolume(region);
    this.#volume.inode(ROOT_INODE);
  }

  static mount(region: Region): ExtFileSystem | undefined {
    return attempt(region.host, () => new ExtFileSystem(region));
  }

  uuid(): string {
    return formatUuid(this.#volume.superblock.subarray(UUID_OFFSET, UUID_OFFSET + 16));
  }

  exists(path: string): boolean {
    const inode = resolve(this.#volume, path);
    return this.#volume.region.host.has("ext-directories-exist") ? inode !== undefined : inode?.kind === "file";
  }

  size(path: string): number {
    return (this.#file(path) ?? fail()).size;
  }

  read(path: string, offset: number, length: number): Contents {
    const file = this.#file(path) ?? fail(`** File not found ${path} **\n`);
    // To U-Boot, reading nothing is an error, so an empty file cannot be loaded.
    if (offset >= file.size) fail();
    return contentsOfInode(this.#volume, file, offset, Math.min(file.size, offset + (length || file.size)));
  }

  list(path: string): Iterable<DirectoryEntry> {
    const volume = this.#volume;
    const directory = resolve(volume, path);
    const plain = volume.region.host.has("ext-plain-listing");
    if (directory?.kind !== "directory") fail(plain ? "" : "** Can not find directory. **\n");
    // U-Boot mounts again for each entry, for the end, and to close the directory.
    return (function* () {
      for (const { name, inode } of recordsOf(volume, directory)) {
        if (name === "") continue;
        volume.warnOfFeatures();
        const { kind, size } = volume.inode(inode);
        yield { name, kind, size };
      }
      volume.warnOfFeatures();
      volume.warnOfFeatures();
    })();
  }

  write(path: string, data: ByteSource, offset: number): void {
    const { region } = this.#volume;
    if (offset !== 0) fail("** Cannot support non-zero offset **\n");
    if (!succeeds(region.host, () => writeAsUboot(region, path, { kind: "file", data })))
      fail("** Error ext4fs_write() **\n");
  }

  link(target: string, path: string): void {
    writeAsUboot(this.#volume.region, path, { kind: "link", data: sourceOf(fromByteString(target)) });
  }

  update(path: string, data: ByteSource | undefined): void {
    updateAsLinux(this.#volume.region, path, data);
  }

  #file(path: string): Inode | undefined {
    const inode = resolve(this.#volume, path);
    return inode?.kind === "file" ? inode : undefined;
  }
}
