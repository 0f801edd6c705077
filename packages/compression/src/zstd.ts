import { concatBytes } from "@dryboot/bytes";
import { Decompress, decompress } from "fzstd";
import { DecompressError, decompressor, type Stream } from "./stream.ts";
import { xxh64 } from "./xxhash.ts";

const MAGIC = [0x28, 0xb5, 0x2f, 0xfd];
const FLAGS = { checksum: 4, reserved: 8, singleSegment: 32 };
const MAX_BLOCK = 128 << 10;
const RUN_BLOCK = 1;

/** Walks the block headers to the frame's end. Returns the most that the blocks can hold. */
function skipBlocks(stream: Stream): number {
  for (let most = MAX_BLOCK; ; most += MAX_BLOCK) {
    const header = stream.uint(3);
    if (header >> 3 > MAX_BLOCK) stream.fail("corrupt", "a block is too large");
    stream.take(((header >> 1) & 3) === RUN_BLOCK ? 1 : header >> 3);
    if (header & 1) return most;
  }
}

/** One Zstandard frame. */
export const unzstd = decompressor("zstd", (stream: Stream) => {
  stream.expect(MAGIC);
  const flags = stream.byte();
  const single = flags & FLAGS.singleSegment;
  const window = single ? 0 : stream.byte();
  if (flags & FLAGS.reserved || stream.uint((1 << (flags & 3)) >> 1))
    stream.fail("unsupported", "it needs a dictionary");
  const sizeBytes = flags >> 6 ? 1 << (flags >> 6) : single ? 1 : 0;
  const size = sizeBytes > 0 ? stream.uint(sizeBytes) + (sizeBytes === 2 ? 256 : 0) : undefined;
  if ((size ?? 0) > stream.options.limit) stream.tooLarge();
  const start = stream.position;
  const most = skipBlocks(stream);
  if ((size ?? 0) > most) stream.fail("corrupt", "it ends before its stated size");
  const checksum = flags & FLAGS.checksum ? stream.uint(4) : undefined;
  const frame = stream.input.subarray(0, stream.position);
  try {
    if (size) {
      stream.reserve(size);
      decompress(frame, stream.output.subarray(0, size));
      stream.length = size;
    } else {
      // The library allocates the whole window at once, so it is told of none larger than the output can be.
      const enough = Math.ceil(Math.log2(Math.max(MAX_BLOCK, Math.min(most, stream.options.limit))) - 10) << 3;
      const header = Uint8Array.of(...MAGIC, flags & FLAGS.checksum, Math.min(window, enough));
      new Decompress((chunk) => stream.write(chunk)).push(concatBytes([header, frame.subarray(start)]), true);
    }
  } catch (error) {
    if (error instanceof DecompressError || !(error instanceof Error)) throw error;
    stream.fail("corrupt", error.message);
  }
  if (checksum !== undefined && BigInt(checksum) !== BigInt.asUintN(32, xxh64(stream.result))) {
    stream.fail("checksum", "the checksum is wrong");
  }
});
