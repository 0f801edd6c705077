import { LzmaDecoder } from "./lzma-decoder.ts";
import { decompressor } from "./stream.ts";

/** A `.lzma` file, with its size in the header or with an end mark. */
export const unlzma = decompressor("lzma", (stream) => {
  const decoder = new LzmaDecoder(stream, stream.byte());
  stream.take(4);
  const stated = stream.uint(8);
  const size = stated === 2 ** 64 ? undefined : stated;
  if ((size ?? 0) > stream.options.limit) stream.tooLarge();
  decoder.decode(size ?? Infinity, 0);
  if (stream.length < (size ?? 0)) stream.fail("corrupt", "it ends before its stated size");
});
