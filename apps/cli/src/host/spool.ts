import { ftruncateSync, mkdtempSync, openSync, readSync, rmSync, writeSync } from "node:fs";
import { join } from "node:path";
import { formatSize, InputError } from "@dryboot/bytes";

const PIECE = 1 << 20;

/** A file with no name, which the system frees however this process ends. */
export function anonymousFile(): number {
  const folder = mkdtempSync(join(process.getBuiltinModule("node:os").tmpdir(), "dryboot-"));
  try {
    return openSync(join(folder, "image"), "w+");
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** As much of `buffer` as the stream could fill before its end. */
function readPiece(stream: number, buffer: Buffer): Buffer {
  let filled = 0;
  for (let count = 1; count > 0 && filled < buffer.length; filled += count) {
    count = readSync(stream, buffer, filled, buffer.length - filled, null);
  }
  return buffer.subarray(0, filled);
}

/** Reads a stream to its end. Returns its bytes if it is short, or else the descriptor of a sparse temporary file. */
export function spool(stream: number, name: string, limit: number): Uint8Array | number {
  const buffer = Buffer.alloc(PIECE);
  let piece = readPiece(stream, buffer);
  if (piece.length < PIECE) return piece;
  const [file, zeros] = [anonymousFile(), Buffer.alloc(PIECE)];
  let size = 0;
  for (; piece.length > 0; piece = readPiece(stream, buffer)) {
    if (size + piece.length > limit) {
      throw new InputError(`it is too large here; the limit is ${formatSize(limit)}`, { file: name });
    }
    for (let done = piece.equals(zeros) ? PIECE : 0; done < piece.length; ) {
      done += writeSync(file, piece, done, piece.length - done, size + done);
    }
    size += piece.length;
  }
  ftruncateSync(file, size);
  return file;
}
