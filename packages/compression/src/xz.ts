import { crc32, equalBytes, readUint } from "@dryboot/bytes";
import { hash } from "@dryboot/bytes/hash";
import { LzmaDecoder } from "./lzma-decoder.ts";
import { decompressor, type Stream } from "./stream.ts";
import { branchFilters } from "./xz-filters.ts";

const LZMA2 = 0x21;

const CRC64_TABLE = BigUint64Array.from({ length: 256 }, (_, byte) => {
  let crc = BigInt(byte);
  for (let i = 0; i < 8; i++) crc = (crc >> 1n) ^ (crc & 1n ? 0xc96c5795d7870f42n : 0n);
  return crc;
});

function crc64Matches(data: Uint8Array, stored: Uint8Array): boolean {
  const lows = Int32Array.from(CRC64_TABLE, (entry) => Number(entry & 0xffff_ffffn));
  const highs = Int32Array.from(CRC64_TABLE, (entry) => Number(entry >> 32n));
  let [low, high] = [-1, -1];
  for (let i = 0; i < data.length; i++) {
    const index = (low ^ (data[i] ?? 0)) & 0xff;
    low = ((low >>> 8) | (high << 24)) ^ (lows[index] ?? 0);
    high = (high >>> 8) ^ (highs[index] ?? 0);
  }
  return ~low >>> 0 === readUint(stored, 0, 4, "little") && ~high >>> 0 === readUint(stored, 4, 4, "little");
}

/** By check ID. */
const CHECKS: Readonly<Record<number, { size: number; matches(data: Uint8Array, stored: Uint8Array): boolean }>> = {
  0: { size: 0, matches: () => true },
  1: { size: 4, matches: (data, stored) => crc32(data) === readUint(stored, 0, 4, "little") },
  4: { size: 8, matches: crc64Matches },
  10: { size: 32, matches: (data, stored) => equalBytes(hash("sha256", data), stored) },
};

function lzma2(stream: Stream): void {
  let [floor, properties] = [stream.length, -1];
  let decoder: LzmaDecoder | undefined;
  for (let control = stream.byte(); control !== 0; control = stream.byte()) {
    if (control === 1 || control >= 0xe0) floor = stream.length;
    if (control <= 2) {
      stream.literals(stream.uint(2, "big") + 1);
      continue;
    }
    const end = stream.length + ((control & 0x1f) << 16) + stream.uint(2, "big") + 1;
    const packed = stream.uint(2, "big") + 1;
    if (control >= 0xc0) properties = stream.byte();
    if ((properties % 9) + (Math.floor(properties / 9) % 5) > 4) stream.fail("corrupt", "impossible properties");
    if (control >= 0xa0 && properties >= 0) decoder = new LzmaDecoder(stream, properties);
    if (control < 0x80 || !decoder) stream.fail("corrupt", "a chunk is out of order");
    const next = stream.position + packed;
    decoder.decode(end, floor);
    if (stream.position !== next || stream.length !== end) stream.fail("corrupt", "a chunk is not of its stated size");
  }
}

/** Reads a block's header and returns the branch filters to undo. */
function blockHeader(stream: Stream) {
  const start = stream.position;
  const end = start + 4 * stream.byte();
  const flags = stream.byte();
  for (const size of [0x40, 0x80]) while (flags & size && stream.byte() & 0x80);
  const chain = Array.from({ length: (flags & 3) + 1 }, () => ({
    id: stream.byte(),
    options: stream.take(stream.byte()),
  }));
  stream.position = end;
  if (stream.uint(4) !== crc32(stream.input.subarray(start, end)))
    stream.fail("corrupt", "a block header's CRC is wrong");
  if (chain.pop()?.id !== LZMA2) stream.fail("unsupported", "the last filter is not LZMA2");
  return chain.reverse().map(({ id, options }) => {
    return (options.length === 0 ? branchFilters[id] : undefined) ?? stream.fail("unsupported", `filter ${id}`);
  });
}

/** An `.xz` stream, with the PowerPC, Arm, Thumb and Arm64 branch filters. */
export const unxz = decompressor("xz", (stream: Stream) => {
  stream.expect([0xfd, 0x37, 0x7a, 0x58, 0x5a, 0x00, 0x00]);
  const check = CHECKS[stream.byte()] ?? stream.fail("unsupported", "unknown kind of check");
  stream.take(4);
  // The index, which follows the last block, starts with a zero.
  while (stream.input[stream.position] !== 0) {
    const [start, filters] = [stream.length, blockHeader(stream)];
    lzma2(stream);
    const data = stream.result.subarray(start);
    for (const undo of filters) undo(data);
    stream.take(-stream.position & 3);
    if (!check.matches(data, stream.take(check.size))) stream.fail("checksum", "a block's check is wrong");
  }
});
