import { type ByteSource, type Folder, sliceOf } from "@dryboot/bytes";
import { fail } from "./device.ts";
import type { Contents, DirectoryEntry, FileSystem } from "./file-system.ts";

const LARGEST_WRITE = 1 << 30;
const DIRECTORY_SIZE = 4096;

/** A folder of the host, as the sandbox's `hostfs`. */
export class HostFileSystem implements FileSystem {
  readonly type = "sandbox";
  readonly #folder: Folder;

  constructor(folder: Folder) {
    this.#folder = folder;
  }

  exists(path: string): boolean {
    return this.#sizeOf(path) !== undefined;
  }

  size(path: string): number {
    return this.#sizeOf(path) ?? fail();
  }

  read(path: string, offset: number, length: number): Contents {
    const file = this.#folder.open(path) ?? fail(`** Unable to read file ${path} **\n`);
    const start = Math.min(offset, file.size);
    return { ...sliceOf(file, start, Math.min(length || file.size, file.size - start)), complete: true };
  }

  list(path: string): Iterable<DirectoryEntry> {
    const dots = [".", ".."].map((name) => ({ name, kind: "directory", size: 0 }) as const);
    const entries = [...dots, ...(this.#folder.list(path) ?? fail())];
    return entries.map((entry) => (entry.kind === "directory" ? { ...entry, size: DIRECTORY_SIZE } : entry));
  }

  /** As in the sandbox, a longer file keeps its tail. */
  write(path: string, data: ByteSource, offset: number): void {
    const old = this.#folder.open(path);
    const size = Math.max(old?.size ?? 0, offset + data.size);
    if (offset >= 0 && size <= LARGEST_WRITE) {
      const bytes = new Uint8Array(size);
      old?.readInto(0, bytes.subarray(0, old.size));
      data.readInto(0, bytes.subarray(offset, offset + data.size));
      if (this.#folder.write?.(path, bytes)) return;
    }
    fail(`** Unable to write file ${path} **\n`);
  }

  #sizeOf(path: string): number | undefined {
    if (path === "") return undefined;
    return this.#folder.open(path)?.size ?? (this.#folder.list(path) && DIRECTORY_SIZE);
  }
}
