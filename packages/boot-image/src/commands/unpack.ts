import { formatSize, hex } from "@dryboot/bytes";
import { type Compression, DecompressError, type Fault, loadDecompressor } from "@dryboot/compression";
import { loadOverlap, type Shell } from "@dryboot/ucmd-core";
import { compressions, imageTypes } from "../format/image-kinds.ts";
import { type ImageContext, worded } from "./context.ts";
import { touch, writtenSize } from "./ram.ts";

/** The host's memory is not the board's: no more than this is unpacked, however much RAM there is. */
const MAX_UNPACKED = 1 << 30;
const HEADER_READ = 256;
export const UNSUPPORTED = -38;

type Codes = Partial<Record<Fault, number>> & { other: number };

/** What each of U-Boot's decompressors returns for a fault. */
const ERRORS = {
  gzip: { format: -1, truncated: -5, "too-large": -5, other: -3 },
  bzip2: { format: -5, truncated: -7, "too-large": -8, other: -4 },
  lzma: { unsupported: 4, truncated: 6, "too-large": 7, other: 1 },
  lzo: { truncated: -4, "too-large": -5, corrupt: -6, other: -1 },
  lz4: { format: -93, unsupported: -22, truncated: -22, other: -71 },
  zstd: { other: -22 },
} satisfies Partial<Record<Compression, Codes>>;

export type Packing = keyof typeof ERRORS;

export interface Job {
  readonly from: number;
  /** Of the input. With none, the stream is read to its end. */
  readonly size?: number;
  readonly to: number;
  readonly limit: number;
  /** The address in the message, where U-Boot does not give the true one. */
  readonly shownAt?: number;
  /** What the input is called. */
  readonly source: string;
}

export interface Unpacked {
  /** How much was written, even after a failure. */
  readonly size: number;
  readonly error?: { readonly code: number; readonly why: string; readonly tooLarge?: boolean };
}

function readInput(shell: Shell, { from, size }: Job): Uint8Array {
  const { memory } = shell;
  touch(shell, from, 1);
  const mapped = memory.bus.reach(from, Math.min(size ?? Infinity, MAX_UNPACKED));
  // A stream of unknown length ends with the file that was loaded there; zeros follow if it was cut short.
  const known = size === undefined ? memory.loadAt(from)?.size : undefined;
  return memory.read(from, Math.min(mapped, (known ?? writtenSize(shell, from, mapped)) + 0x1000));
}

/**
 * Output that catches up with the input spoils what is still to be read. This makes the same damage in `input`,
 * taking the data to be equally dense throughout, and returns whether there was any.
 */
function overrunInput(shell: Shell, { from, to, size, source }: Job, input: Uint8Array, output: Uint8Array): boolean {
  const packed = Math.min(input.length, size ?? shell.memory.loadAt(from)?.size ?? input.length);
  if (to >= from + packed || (to <= from && to + output.length <= from + packed)) return false;
  const reached = to > from ? to - from : Math.ceil(((from - to) * packed) / (output.length - packed));
  // The header has been read before anything is written.
  const start = Math.max(reached, Math.min(packed, HEADER_READ));
  input.set(output.subarray(from - to + start, from - to + packed), start);
  const range = `0x${hex(to)}-0x${hex(to + output.length - 1)}`;
  shell.report(loadOverlap(`Unpacking ${source} to ${range} overwrote its own compressed data, at 0x${hex(from)}`));
  return true;
}

/** Decompresses from RAM to RAM, with the checks and the messages of U-Boot's decompressors. */
export async function unpack(shell: Shell, format: Packing, job: Job): Promise<Unpacked> {
  const input = readInput(shell, job);
  if (format === "lz4" && (input[0] !== 4 || !((input[4] ?? 0) & 0x20))) {
    return { size: 0, error: { code: ERRORS.lz4.format, why: "U-Boot reads only LZ4 frames of independent blocks" } };
  }
  const room = shell.memory.bus.reach(job.to, Math.min(job.limit, MAX_UNPACKED));
  const store = (bytes: Uint8Array) => shell.memory.load(job.to, bytes, `${job.source} (decompressed)`);
  try {
    const decompress = await loadDecompressor(format);
    let output = decompress(input, { limit: room, unchecked: true });
    if (overrunInput(shell, job, input, output)) output = decompress(input, { limit: room, unchecked: true });
    shell.budget.moved(16 * output.length);
    store(output);
    return { size: output.length };
  } catch (error) {
    if (!(error instanceof DecompressError)) throw error;
    const tooLarge = error.fault === "too-large";
    shell.budget.moved(16 * error.partial.length);
    store(error.partial);
    if (tooLarge && room < job.limit && (room === 0 || error.partial.length > 0))
      touch(shell, job.to, room + 1, "write");
    const codes: Codes = ERRORS[format];
    let code = codes[error.fault] ?? codes.other;
    if (format === "gzip") {
      shell.print(error.fault === "format" ? "Error: Bad gzipped data\n" : `Error: inflate() returned ${code}\n`);
      if (!shell.has("newer-boot-messages")) code = -1;
    }
    return { size: error.partial.length, error: { code, why: error.reason, tooLarge } };
  }
}

/** Puts an image's data at its load address, unpacking it if need be, and says so. */
export async function placeImage(
  shell: Shell,
  { config }: ImageContext,
  image: { type: string; compression: string },
  job: Job & { size: number },
): Promise<Unpacked> {
  const { compression } = image;
  const verb = compression !== "none" ? "Uncompressing" : job.from === job.to ? "XIP" : "Loading";
  shell.print(
    `   ${verb} ${imageTypes.titleOf(image.type)}${worded(shell, ` to ${hex(job.shownAt ?? job.to)}`, "")}\n`,
  );
  if (compression === "none") {
    const why = `it is larger than the limit of ${formatSize(job.limit)}`;
    if (job.from === job.to) return { size: job.size };
    if (job.size > job.limit) return { size: job.size, error: { code: -28, why, tooLarge: true } };
    shell.memory.copy(job.to, job.from, job.size, job.source);
    return { size: job.size };
  }
  if (Object.hasOwn(ERRORS, compression) && (config.compression?.includes(compression) ?? true)) {
    return unpack(shell, compression as Packing, job);
  }
  shell.print(`Unimplemented compression type ${compressions.idOf(compression) ?? 255}\n`);
  return { size: 0, error: { code: UNSUPPORTED, why: `this U-Boot cannot unpack ${compression}` } };
}
