import { type ByteOrder, readUint, writeUint } from "@dryboot/bytes";

/**
 * `versioned` is what U-Boot writes since 2023.04. Before that a chunk's count was 32 bits wide, or from 2019.07 a
 * `size_t`, which makes `legacy64` on a 64-bit board.
 */
export type TraceFormat = "versioned" | "legacy32" | "legacy64";

export interface TraceEncoding {
  readonly format: TraceFormat;
  readonly byteOrder: ByteOrder;
}

interface FormatFacts {
  readonly headerSize: number;
  readonly countOffset: number;
  readonly countSize: number;
  /** Offsets in the text are rounded down to a multiple of this. */
  readonly siteSize: number;
}

export const FORMATS: Readonly<Record<TraceFormat, FormatFacts>> = {
  versioned: { headerSize: 32, countOffset: 8, countSize: 4, siteSize: 16 },
  legacy64: { headerSize: 16, countOffset: 8, countSize: 8, siteSize: 4 },
  legacy32: { headerSize: 8, countOffset: 4, countSize: 4, siteSize: 4 },
};

/** A chunk of `[offset, calls]` pairs, from `trace funclist`. */
export const FUNCTIONS = 0;
/** A chunk of `[function, caller, flags]` records, from `trace calls`. */
export const CALLS = 1;
export type ChunkType = typeof FUNCTIONS | typeof CALLS;

export const RECORD_WORDS = 3;
export const recordSize = (type: ChunkType): number => (type === CALLS ? 4 * RECORD_WORDS : 8);

// The top two bits of a record's flags are its kind, and the rest a time in microseconds.
export const KIND_SHIFT = 30;
export const TIME_MASK = 0x3fff_ffff;
export const EXIT = 0;
export const ENTRY = 1;
/** In the legacy formats, marks where tracing starts in each buffer. */
export const TEXT_BASE = 2;

const VERSION = 1;

/** The microseconds between two records. The counter wraps after 18 minutes; a smaller step back is taken as it is. */
export function elapsed(from: number, to: number): number {
  const step = to - from;
  return step < -0x2000_0000 ? step + 0x4000_0000 : step;
}

export function decodeHeader(
  bytes: Uint8Array,
  { format, byteOrder }: TraceEncoding,
): { type: ChunkType; count: number } | undefined {
  const type = readUint(bytes, 0, 4, byteOrder);
  if (type !== FUNCTIONS && type !== CALLS) return undefined;
  // `trace funclist` leaves the version as it finds it in RAM.
  if (format === "versioned" && type === CALLS && readUint(bytes, 4, 4, byteOrder) !== VERSION) return undefined;
  const count = readUint(bytes, FORMATS[format].countOffset, FORMATS[format].countSize, byteOrder);
  return count < 2 ** 32 ? { type, count } : undefined;
}

/** A header and its records, which are given as consecutive words. */
export function encodeChunk(
  type: ChunkType,
  words: ArrayLike<number>,
  { format, byteOrder }: TraceEncoding,
  textBase = 0,
): Uint8Array {
  const { headerSize, countOffset, countSize } = FORMATS[format];
  const bytes = new Uint8Array(headerSize + 4 * words.length);
  writeUint(bytes, 0, 4, byteOrder, type);
  writeUint(bytes, countOffset, countSize, byteOrder, (4 * words.length) / recordSize(type));
  if (format === "versioned" && type === CALLS) {
    writeUint(bytes, 4, 4, byteOrder, VERSION);
    writeUint(bytes, 16, 8, byteOrder, textBase);
  }
  const view = new DataView(bytes.buffer, headerSize);
  for (let i = 0; i < words.length; i++) view.setUint32(4 * i, words[i] ?? 0, byteOrder === "little");
  return bytes;
}
