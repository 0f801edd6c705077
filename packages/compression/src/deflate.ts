import { crc32 } from "@dryboot/bytes";
import { Z_BUF_ERROR, Z_NO_FLUSH, Z_OK, Z_STREAM_END, ZStream, zlibInflate, zlibInflateInit2 } from "pako";
import { decompressor, type Stream } from "./stream.ts";

const WINDOW_BITS = 15;
const GZIP = { headerCrc: 2, extra: 4, name: 8, comment: 16, reserved: 0xe0 };

function inflate(stream: Stream, wrapper: "raw" | "zlib"): void {
  const z = new ZStream();
  zlibInflateInit2(z, wrapper === "raw" ? -WINDOW_BITS : WINDOW_BITS);
  z.input = stream.input;
  z.next_in = stream.position;
  z.avail_in = stream.input.length - stream.position;
  for (;;) {
    stream.reserve(1);
    z.output = stream.output;
    z.next_out = stream.length;
    z.avail_out = stream.output.length - stream.length;
    const status = zlibInflate(z, Z_NO_FLUSH);
    stream.length = z.next_out;
    stream.position = z.next_in;
    if (status === Z_STREAM_END) return;
    if (status !== Z_OK && status !== Z_BUF_ERROR) stream.fail("corrupt", z.msg || "it needs a preset dictionary");
    if (z.avail_out > 0) stream.truncated();
    if (stream.length === stream.options.limit) stream.tooLarge();
  }
}

/** A bare deflate stream. The readable start of a damaged one is the error's `partial`. */
export const inflateRaw = decompressor("deflate", (stream) => inflate(stream, "raw"));

export const inflateZlib = decompressor("zlib", (stream) => inflate(stream, "zlib"));

/** The first member of a gzip file. */
export const gunzip = decompressor("gzip", (stream) => {
  if (stream.options.unchecked) stream.take(2);
  else stream.expect([0x1f, 0x8b]);
  const [method, flags] = [stream.byte(), stream.byte()];
  if (method !== 8 || flags & GZIP.reserved) stream.fail("format", "unknown method or flags");
  stream.take(6);
  if (flags & GZIP.extra) stream.take(stream.uint(2));
  for (const text of [GZIP.name, GZIP.comment]) while (flags & text && stream.byte() !== 0);
  if (flags & GZIP.headerCrc) stream.take(2);
  inflate(stream, "raw");
  if (stream.options.unchecked) return;
  if (stream.uint(4) !== crc32(stream.result) || stream.uint(4) !== stream.length % 2 ** 32) {
    stream.fail("checksum", "the CRC or size is wrong");
  }
});
