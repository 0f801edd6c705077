import { type ByteSink, type ByteSource, formatSize, InputError, readAt } from "@dryboot/bytes";
import type { Storage } from "@dryboot/register-bus";

const CHUNK = 64 << 10;
const CACHED_CHUNKS = 256;

export interface FileSource extends ByteSource {
  /** How much has been asked of the browser so far. */
  readonly bytesRead: number;
}

/** A file, read on demand. Each read is a round trip to the browser, so small ones come from a cache of chunks. */
export function openFile(file: File): FileSource {
  const reader = new FileReaderSync();
  const chunks = new Map<number, Uint8Array>();
  let bytesRead = 0;
  const read = (offset: number, length: number) => {
    try {
      const bytes = new Uint8Array(reader.readAsArrayBuffer(file.slice(offset, offset + length)));
      bytesRead += bytes.length;
      return bytes;
    } catch {
      throw new InputError("it can no longer be read; if it has changed, open it again", { file: file.name });
    }
  };
  const chunkAt = (start: number) => {
    const chunk = chunks.get(start) ?? read(start, CHUNK);
    chunks.delete(start);
    chunks.set(start, chunk);
    const [oldest = start] = chunks.keys();
    if (chunks.size > CACHED_CHUNKS) chunks.delete(oldest);
    return chunk;
  };
  return {
    name: file.name,
    size: file.size,
    get bytesRead() {
      return bytesRead;
    },
    readInto(offset, target) {
      if (target.length >= CHUNK) return target.set(read(offset, target.length));
      for (let done = 0; done < target.length; ) {
        const within = (offset + done) % CHUNK;
        target.set(chunkAt(offset + done - within).subarray(within, within + target.length - done), done);
        done += CHUNK - within;
      }
    },
  };
}

/** All of a file that has to be held in memory. */
export function readFile(file: File, limit = 64 << 20): Uint8Array {
  if (file.size > limit) throw new InputError(`it is larger than ${formatSize(limit)}`, { file: file.name });
  return readAt(openFile(file));
}

/** Bytes that the packages made. None of them lie in shared memory, which a `Blob` would refuse. */
export const blobPart = (bytes: Uint8Array) => bytes as Uint8Array<ArrayBuffer>;

/** Gathers a stream into a file to download. Each piece goes to the browser at once, which may keep it on disk. */
export async function collect(name: string, fill: (sink: ByteSink) => unknown): Promise<File> {
  const parts: Blob[] = [];
  await fill({ write: (chunk) => void parts.push(new Blob([blobPart(chunk)])) });
  return new File(parts, name);
}

/** An image with a board's writes laid over it. The browser reads the unchanged parts from the user's file. */
export function withWrites(file: File, storage: Storage | undefined): File {
  const parts: BlobPart[] = [];
  let end = 0;
  for (const [offset, page] of storage?.saveState().sort(([a], [b]) => a - b) ?? []) {
    const unchanged = file.slice(end, offset);
    const written = page.subarray(0, (storage?.size ?? 0) - offset);
    parts.push(unchanged, new Uint8Array(offset - end - unchanged.size), blobPart(written));
    end = offset + written.length;
  }
  return new File([...parts, file.slice(end)], file.name.replace(/(\.\w+)?$/, "-written$1"));
}
