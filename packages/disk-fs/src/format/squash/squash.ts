import { concatBytes, sourceOf, toByteString } from "@dryboot/bytes";
import { attempt, fail, succeeds } from "../device.ts";
import type { Contents, DirectoryEntry, FileSystem } from "../file-system.ts";
import type { Region } from "../region.ts";
import { Archive, type Cursor } from "./archive.ts";

type Inode =
  | { kind: "directory"; block: number; offset: number; size: number }
  | { kind: "file"; start: number; fragment: number; offset: number; size: number; sizes: Cursor }
  | { kind: "link"; target: string }
  | { kind: "special" };

/** Each type of inode has a wider form, numbered 7 higher. */
const Type = { directory: 1, file: 2, link: 3, wideDirectory: 8, wideFile: 9, wideLink: 10 };
const NO_FRAGMENT = 0xffff_ffff;
/** A directory's size counts three bytes that are not stored. */
const DIRECTORY_EXCESS = 3;
const MAX_LINKS = 8;
const MAX_TARGET = 4096;
const MAX_READ = 1 << 30;
const NO_DIRECTORY = "** Cannot find directory. **\n";

/** SquashFS as U-Boot reads it: whole files or their starts, by paths without `.` or `..`. */
export class SquashFileSystem implements FileSystem {
  readonly type = "squashfs";
  readonly #archive: Archive;
  readonly #region: Region;

  private constructor(region: Region, archive: Archive) {
    [this.#region, this.#archive] = [region, archive];
  }

  static mount(region: Region): SquashFileSystem | undefined {
    const archive = attempt(region.host, () => Archive.open(region));
    return archive && new SquashFileSystem(region, archive);
  }

  exists(path: string): boolean {
    return attempt(this.#region.host, () => this.#find(namesIn(path), false)) !== undefined;
  }

  size(path: string): number {
    return this.#file(path).size;
  }

  read(path: string, offset: number, length: number): Contents {
    if (offset > 0) fail("Error: reading at a specific offset in a squashfs file is not supported yet.\n");
    const file = this.#file(path);
    const wanted = Math.min(length || file.size, file.size);
    // U-Boot cannot load an empty file.
    if (wanted === 0 || wanted > MAX_READ) fail();
    const { blockSize } = this.#archive;
    const inBlocks = file.fragment === NO_FRAGMENT ? file.size : file.size - (file.size % blockSize);
    const pieces: Uint8Array[] = [];
    const complete = succeeds(this.#region.host, () => {
      let [done, start] = [0, file.start];
      for (; done < Math.min(wanted, inBlocks); done += blockSize) {
        const [block, stored] = this.#archive.data(start, file.sizes.fields(4)[0]);
        pieces.push(exactly(block, Math.min(blockSize, wanted - done)));
        start += stored;
      }
      if (done < wanted)
        pieces.push(exactly(this.#archive.fragment(file.fragment).subarray(file.offset), wanted - done));
    });
    return { ...sourceOf(concatBytes(pieces)), complete };
  }

  list(path: string): DirectoryEntry[] {
    const directory = this.#find(namesIn(path), true);
    if (directory?.kind !== "directory") return fail(NO_DIRECTORY);
    const entries = [...this.#entries(directory)].map(([name, read]) => {
      const inode = read();
      return { name, kind: inode.kind, size: inode.kind === "file" ? inode.size : 0 };
    });
    return entries.length > 0 ? entries : fail("Empty directory.\n");
  }

  write(): void {
    fail();
  }

  #file(path: string) {
    const inode = this.#find(namesIn(path), true) ?? fail("File not found.\n");
    return inode.kind === "file" ? inode : fail("Unable to recover entry's size.\n");
  }

  /** The inode at a path, or nothing if only its last name is missing. `follow` is for a link in that last place. */
  #find(names: readonly string[], follow: boolean, links = 0): Inode | undefined {
    let inode: Inode | undefined = this.#inode(...this.#archive.root);
    for (const [depth, name] of names.entries()) {
      if (inode?.kind !== "directory") return fail(NO_DIRECTORY);
      inode = this.#child(inode, name);
      if (inode?.kind !== "link" || (!follow && depth === names.length - 1)) continue;
      if (links === MAX_LINKS) fail();
      const resolved = inode.target.startsWith("/") ? [] : names.slice(0, depth);
      for (const step of namesIn(inode.target)) {
        if (step === "..") resolved.pop();
        else resolved.push(step);
      }
      return this.#find([...resolved, ...names.slice(depth + 1)], follow, links + 1);
    }
    return inode;
  }

  #child(directory: Inode & { kind: "directory" }, wanted: string): Inode | undefined {
    for (const [name, read] of this.#entries(directory)) if (name === wanted) return read();
    return undefined;
  }

  /** Entries come in runs, whose inodes share a block. */
  *#entries({ block, offset, size }: Inode & { kind: "directory" }): Generator<[name: string, read: () => Inode]> {
    if (size <= DIRECTORY_EXCESS) return;
    const cursor = this.#archive.cursor("directories", block, offset);
    const more = () => cursor.taken < size - DIRECTORY_EXCESS;
    while (more()) {
      const [last, inodeBlock] = cursor.fields(4, 4, 4);
      for (let i = 0; i <= last && more(); i++) {
        const [inodeOffset, , , lastCharacter] = cursor.fields(2, 2, 2, 2);
        yield [toByteString(cursor.bytes(lastCharacter + 1)), () => this.#inode(inodeBlock, inodeOffset)];
      }
    }
  }

  #inode(inodeBlock: number, inodeOffset: number): Inode {
    const cursor = this.#archive.cursor("inodes", inodeBlock, inodeOffset);
    // After the type come the mode, the owners, the time and the number.
    const [type] = cursor.fields(2, 6, 4, 4);
    if (type === Type.directory) {
      const [block, , size, offset] = cursor.fields(4, 4, 2, 2);
      return { kind: "directory", block, offset, size };
    }
    if (type === Type.wideDirectory) {
      const [, size, block, , , offset] = cursor.fields(4, 4, 4, 4, 2, 2);
      return { kind: "directory", block, offset, size };
    }
    if (type === Type.file) {
      const [start, fragment, offset, size] = cursor.fields(4, 4, 4, 4);
      return { kind: "file", start, fragment, offset, size, sizes: cursor };
    }
    if (type === Type.wideFile) {
      const [start, size, , , fragment, offset] = cursor.fields(8, 8, 8, 4, 4, 4, 4);
      return { kind: "file", start, fragment, offset, size, sizes: cursor };
    }
    if (type !== Type.link && type !== Type.wideLink) return { kind: "special" };
    const [, size] = cursor.fields(4, 4);
    return size <= MAX_TARGET ? { kind: "link", target: toByteString(cursor.bytes(size)) } : fail();
  }
}

const namesIn = (path: string) => path.split("/").filter(Boolean);

const exactly = (bytes: Uint8Array, length: number) => (bytes.length >= length ? bytes.subarray(0, length) : fail());
