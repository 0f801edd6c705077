import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { alignUp, type ByteSource, InputError, readAt, readUint, sliceOf } from "@dryboot/bytes";
import { XzReadableStream } from "xz-decompress";
import { ZSTDDecoder } from "zstddec/stream";

/** Unpacks a whole file, piece by piece. Damage throws. */
export type Decoder = (source: ByteSource) => AsyncIterable<Uint8Array>;

const PIECE = 1 << 16;

function* piecesOf(source: ByteSource): Generator<Uint8Array, undefined> {
  for (let offset = 0; offset < source.size; offset += PIECE)
    yield readAt(source, offset, Math.min(PIECE, source.size - offset));
}

const gzip: Decoder = (source) =>
  pipeline(Readable.from(piecesOf(source)), createGunzip({ chunkSize: 1 << 20 }), () => {});

const zstd: Decoder = async function* (source) {
  const decoder = new ZSTDDecoder();
  await decoder.init();
  // On damage the library yields nothing for ever. A sound file cannot do so more often than a piece has bytes.
  let idle = 0;
  function* counted() {
    for (const piece of piecesOf(source)) {
      idle = 0;
      yield piece;
    }
  }
  for (const chunk of decoder.decodeStreaming(counted())) {
    idle = chunk.length > 0 ? 0 : idle + 1;
    if (idle > PIECE) throw new InputError("the data is damaged, or needs a window of more than 128 MiB");
    if (chunk.length > 0) yield chunk;
  }
};

/** The bytes that the blocks of an xz index take up. Its numbers have seven bits to a byte. */
function packedSize(index: Uint8Array): number {
  let at = 1;
  const next = () => {
    let value = 0;
    for (let scale = 1, byte = 0x80; byte & 0x80; scale *= 0x80) {
      byte = index[at++] ?? 0;
      value += (byte & 0x7f) * scale;
    }
    return value;
  };
  let total = 0;
  for (let blocks = next(); blocks > 0 && at < index.length; blocks--, next()) total += alignUp(next(), 4);
  return total;
}

/** The streams of an xz file. Parallel packers write several, and only the index at each one's end tells its start. */
function xzStreams(source: ByteSource): ByteSource[] {
  const [HEADER, FOOTER, MAX_INDEX] = [12, 12, 64 << 20];
  const streams: ByteSource[] = [];
  for (let end = source.size; end > 0; ) {
    while (end >= 4 && readUint(readAt(source, end - 4, 4), 0, 4, "little") === 0) end -= 4;
    const footer = readAt(source, Math.max(end - FOOTER, 0), Math.min(end, FOOTER));
    const indexSize = 4 * (readUint(footer, 4, 4, "little") + 1);
    const index = end - FOOTER - indexSize;
    const sound = footer[10] === 0x59 && footer[11] === 0x5a && index >= HEADER && indexSize <= MAX_INDEX;
    const start = sound ? index - packedSize(readAt(source, index, indexSize)) - HEADER : -1;
    if (!(start >= 0)) throw new InputError("the file is cut short, or its index is damaged");
    streams.unshift(sliceOf(source, start, end - start));
    end = start;
  }
  return streams;
}

const xz: Decoder = async function* (source) {
  for (const stream of xzStreams(source)) {
    const pieces = piecesOf(stream);
    const pull = (controller: ReadableStreamDefaultController<Uint8Array>) => {
      const { value } = pieces.next();
      return value ? controller.enqueue(value) : controller.close();
    };
    yield* new XzReadableStream(new ReadableStream({ pull }));
  }
};

export const decoders: Readonly<Record<string, Decoder>> = { gzip, xz, zstd };
