import { readUint } from "@dryboot/bytes";
import { decompressor, type Stream } from "./stream.ts";
import { xxh32 } from "./xxhash.ts";

const FRAME_MAGIC = 0x184d2204;
const LEGACY_MAGIC = 0x184c2102;
const LEGACY_BLOCK = 8 << 20;
const FLAGS = { dictionary: 1, contentSum: 4, contentSize: 8, blockSums: 16, independent: 32 };
const STORED = 0x8000_0000;

function extended(stream: Stream, nibble: number): number {
  let length = nibble;
  for (let more = nibble === 15; more; ) {
    const byte = stream.byte();
    length += byte;
    more = byte === 255;
  }
  return length;
}

function block(stream: Stream, size: number, floor = stream.length): void {
  const end = stream.position + size;
  if (end > stream.input.length) stream.truncated();
  for (;;) {
    const token = stream.byte();
    stream.literals(extended(stream, token >> 4));
    if (stream.position >= end) break;
    const distance = stream.byte() | (stream.byte() << 8);
    stream.repeat(distance, extended(stream, token & 15) + 4, floor);
  }
  if (stream.position > end) stream.fail("corrupt", "a block runs past its size");
}

function frame(stream: Stream): void {
  const check = (size: number, expected: () => number) => {
    const stored = stream.uint(size);
    if (!stream.options.unchecked && stored !== expected()) stream.fail("checksum", "a checksum is wrong");
  };
  const [flags, sizes] = [stream.byte(), stream.byte()];
  if (flags >> 6 !== 1) stream.fail("format", "unknown version");
  if (flags & (FLAGS.dictionary | 2) || sizes & 0x8f) stream.fail("unsupported", "a dictionary or reserved bits");
  if (flags & FLAGS.contentSize) stream.take(8);
  check(1, () => (xxh32(stream.input.subarray(4, stream.position - 1)) >>> 8) & 0xff);
  for (let header = stream.uint(4); header % STORED !== 0; header = stream.uint(4)) {
    const [start, size] = [stream.position, header % STORED];
    if (header >= STORED) stream.literals(size);
    else block(stream, size, flags & FLAGS.independent ? stream.length : 0);
    if (flags & FLAGS.blockSums) check(4, () => xxh32(stream.input.subarray(start, start + size)));
  }
  if (flags & FLAGS.contentSum) check(4, () => xxh32(stream.result));
}

/** This form has no end mark: it ends with a short block, or at something that cannot be a block's size. */
function legacy(stream: Stream): void {
  for (;;) {
    const start = stream.length;
    block(stream, stream.uint(4));
    const next = readUint(stream.input, stream.position, 4, "little");
    const ends = next === 0 || next > 2 * LEGACY_BLOCK || stream.position + 4 >= stream.input.length;
    if (stream.length - start < LEGACY_BLOCK || ends) return;
  }
}

/** An LZ4 frame, or the legacy form of `lz4 -l` that Linux builds use. */
export const unlz4 = decompressor("lz4", (stream) => {
  const magic = stream.uint(4);
  if (magic === FRAME_MAGIC) frame(stream);
  else if (magic === LEGACY_MAGIC) legacy(stream);
  else stream.fail("format", "wrong magic number");
});

/** One bare block. It has no end mark, so `input` must be exactly the block. */
export const unlz4Block = decompressor("lz4", (stream) => block(stream, stream.input.length));
