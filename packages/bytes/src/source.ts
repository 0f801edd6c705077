import { InputError } from "./errors.ts";

/** Bytes that are read on demand: a file, a browser's `File`, a partition, a range of RAM. */
export interface ByteSource {
  /** What messages call it. */
  readonly name?: string;
  readonly size: number;
  /** Fills all of `target`. The caller keeps the range within `size`. */
  readInto(offset: number, target: Uint8Array): void;
}

/** Where a stream of bytes goes. The chunk may be reused once the call returns. */
export interface ByteSink {
  write(chunk: Uint8Array): void;
}

export function sourceOf(bytes: Uint8Array, name?: string): ByteSource {
  return {
    name,
    size: bytes.length,
    readInto: (offset, target) => target.set(bytes.subarray(offset, offset + target.length)),
  };
}

function checkRange(source: ByteSource, offset: number, length: number): void {
  if (offset >= 0 && length >= 0 && offset + length <= source.size) return;
  throw new InputError(`${length} bytes are needed here, but it ends after ${source.size}`, {
    file: source.name,
    offset,
  });
}

/** A copy of a range, by default all that follows `offset`. A range past the end is an `InputError`. */
export function readAt(source: ByteSource, offset = 0, length = source.size - offset): Uint8Array {
  checkRange(source, offset, length);
  const bytes = new Uint8Array(length);
  source.readInto(offset, bytes);
  return bytes;
}

/** A window on a source. Nothing is read. */
export function sliceOf(source: ByteSource, start: number, size: number, name = source.name): ByteSource {
  checkRange(source, start, size);
  return { name, size, readInto: (offset, target) => source.readInto(start + offset, target) };
}

/** The whole source, piece by piece. Every piece uses the same buffer. */
export function* chunksOf(source: ByteSource, chunkSize = 1 << 20): Generator<Uint8Array> {
  const buffer = new Uint8Array(Math.min(chunkSize, source.size));
  for (let offset = 0; offset < source.size; offset += chunkSize) {
    const chunk = buffer.subarray(0, Math.min(chunkSize, source.size - offset));
    source.readInto(offset, chunk);
    yield chunk;
  }
}

/** A tree of files that the host lends to a board. Paths use `/` and cannot leave the tree. */
export interface Folder {
  readonly name: string;
  /** The entries of a directory, sorted by name, or nothing if the path is not a directory. */
  list(path: string): readonly FolderEntry[] | undefined;
  open(path: string): ByteSource | undefined;
  /** Absent on a folder that is lent for reading only. Returns whether the file was written. */
  write?(path: string, bytes: Uint8Array): boolean;
}

export interface FolderEntry {
  readonly name: string;
  readonly kind: "file" | "directory";
  readonly size: number;
}

/** A folder held in memory. The keys are paths such as `boot/Image`. */
export function folderOf(files: Readonly<Record<string, Uint8Array | ByteSource>>, name = "folder"): Folder {
  const normal = (path: string) => {
    const parts: string[] = [];
    for (const part of path.split("/")) {
      if (part === "..") parts.pop();
      else if (part !== "" && part !== ".") parts.push(part);
    }
    return parts.join("/");
  };
  const asSource = (file: Uint8Array | ByteSource) => ("readInto" in file ? file : sourceOf(file));
  const tree = new Map(Object.entries(files).map(([path, file]) => [normal(path), asSource(file)]));
  return {
    name,
    list(path) {
      const prefix = normal(path) && `${normal(path)}/`;
      const entries = new Map<string, FolderEntry>();
      for (const [file, { size }] of tree) {
        if (!file.startsWith(prefix)) continue;
        const [name = "", below] = file.slice(prefix.length).split("/");
        entries.set(name, below ? { name, kind: "directory", size: 0 } : { name, kind: "file", size });
      }
      if (prefix && entries.size === 0) return undefined;
      return [...entries.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
    },
    open(path) {
      const file = tree.get(normal(path));
      return file && sliceOf(file, 0, file.size, path);
    },
    write(path, bytes) {
      tree.set(normal(path), sourceOf(new Uint8Array(bytes)));
      return true;
    },
  };
}
