import { crc32 } from "@dryboot/bytes";
import { decompressor, type Stream } from "./stream.ts";

/** A length held in the low bits of an instruction. Zero there means that it goes on in the following bytes. */
function lengthIn(stream: Stream, instruction: number, mask: number): number {
  if (instruction & mask) return instruction & mask;
  for (let length = mask; ; length += 255) {
    const byte = stream.byte();
    if (byte !== 0) return length + byte;
  }
}

function lzo1x(stream: Stream): void {
  const floor = stream.length;
  // What a small instruction means depends on how many literals came just before it.
  let literals = (stream.input[stream.position] ?? 0) > 17 ? stream.byte() - 17 : 0;
  for (;;) {
    stream.literals(literals);
    const instruction = stream.byte();
    if (instruction >= 64) {
      stream.repeat((stream.byte() << 3) + ((instruction >> 2) & 7) + 1, (instruction >> 5) + 1, floor);
      literals = instruction & 3;
    } else if (instruction >= 16) {
      const near = instruction >= 32;
      const length = lengthIn(stream, instruction, near ? 31 : 7) + 2;
      const word = stream.byte() | (stream.byte() << 8);
      const distance = (word >> 2) + (near ? 1 : 0x4000 + ((instruction & 8) << 11));
      if (!near && distance === 0x4000) return;
      stream.repeat(distance, length, floor);
      literals = word & 3;
    } else if (literals > 0) {
      const distance = (stream.byte() << 2) + (instruction >> 2) + 1;
      if (literals < 4) stream.repeat(distance, 2, floor);
      else stream.repeat(distance + 0x800, 3, floor);
      literals = instruction & 3;
    } else {
      literals = lengthIn(stream, instruction, 15) + 3;
    }
  }
}

function adler32(bytes: Uint8Array): number {
  let [low, high] = [1, 0];
  for (let i = 0; i < bytes.length; i++) {
    low = (low + (bytes[i] ?? 0)) % 65521;
    high = (high + low) % 65521;
  }
  return high * 0x10000 + low;
}

const FLAGS = { adler: 1, packedAdler: 2, extra: 0x40, crc: 0x100, packedCrc: 0x200, filter: 0x800 };

/** Reads an lzop header and returns its flags. */
function lzopHeader(stream: Stream): number {
  stream.expect([0x89, 0x4c, 0x5a, 0x4f, 0x00, 0x0d, 0x0a, 0x1a, 0x0a]);
  const modern = stream.uint(2, "big") >= 0x940;
  stream.take(modern ? 6 : 3);
  const flags = stream.uint(4, "big");
  if (flags & (FLAGS.filter | FLAGS.extra)) stream.fail("unsupported", "a filter or an extra field");
  stream.take(modern ? 12 : 8);
  stream.take(stream.byte() + 4);
  return flags;
}

/** A bare LZO1X stream, as pstore and UBIFS keep. */
export const unlzo1x = decompressor("lzo", lzo1x);

/** A file made by `lzop`. */
export const unlzop = decompressor("lzop", (stream) => {
  const flags = lzopHeader(stream);
  const sum = (flag: number) => (flags & flag ? stream.uint(4, "big") : undefined);
  for (let size = stream.uint(4, "big"); size !== 0; size = stream.uint(4, "big")) {
    const packed = stream.uint(4, "big");
    if (packed === 0 || packed > size) stream.fail("corrupt", "a block's sizes are impossible");
    const [adler, crc] = [sum(FLAGS.adler), sum(FLAGS.crc)];
    if (packed < size) for (const flag of [FLAGS.packedAdler, FLAGS.packedCrc]) sum(flag);
    const [start, end] = [stream.length, stream.position + packed];
    if (packed === size) stream.literals(size);
    else lzo1x(stream);
    const data = stream.result.subarray(start);
    if (stream.position !== end || data.length !== size) stream.fail("corrupt", "a block is not of its stated size");
    if (stream.options.unchecked) continue;
    if ((adler !== undefined && adler !== adler32(data)) || (crc !== undefined && crc !== crc32(data))) {
      stream.fail("checksum", "a block's checksum is wrong");
    }
  }
});
