import { decompressor, type Stream } from "./stream.ts";

const BLOCK_MARK = 0x314159_265359;
const END_MARK = 0x177245_385090;
const MAX_CODE_BITS = 20;
const GROUP_SIZE = 50;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24;
  for (let i = 0; i < 8; i++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
  return crc;
});

/** Reads up to 24 bits, the most significant first. */
type Bits = (count: number) => number;

function bitReader(stream: Stream): Bits {
  let [buffer, held] = [0, 0];
  return (count) => {
    for (; held < count; held += 8) buffer = (buffer << 8) | stream.byte();
    held -= count;
    return (buffer >>> held) & ((1 << count) - 1);
  };
}

function moveToFront(list: Uint8Array, index: number): number {
  const value = list[index] ?? 0;
  for (let i = index; i > 0; i--) list[i] = list[i - 1] ?? 0;
  list[0] = value;
  return value;
}

/** Reads a canonical Huffman code, and returns a reader of its symbols. */
function huffmanCode(stream: Stream, bits: Bits, symbolCount: number): () => number {
  const byLength = Array.from({ length: MAX_CODE_BITS + 1 }, (): number[] => []);
  for (let symbol = 0, length = bits(5); symbol < symbolCount; symbol++) {
    while (bits(1)) length += bits(1) ? -1 : 1;
    if (length < 1 || length > MAX_CODE_BITS) stream.fail("corrupt", "a code length is impossible");
    byLength[length]?.push(symbol);
  }
  return () => {
    for (let length = 1, code = 0; ; length++) {
      const symbols = byLength[length] ?? stream.fail("corrupt", "a code stands for nothing");
      code = 2 * code + bits(1);
      if (code < symbols.length) return symbols[code] ?? 0;
      code -= symbols.length;
    }
  };
}

/** Undoes the Huffman, zero-run and move-to-front stages. Returns the block's last column. */
function readColumn(stream: Stream, bits: Bits, capacity: number): Uint8Array {
  const used: number[] = [];
  for (let row = 0, rows = bits(16); row < 16; row++) {
    for (let i = 0; i < 16 && rows & (0x8000 >> row); i++) if (bits(1)) used.push(16 * row + i);
  }
  const order = Uint8Array.from({ length: bits(3) }, (_, i) => i);
  const selectors = Array.from({ length: bits(15) }, () => {
    let index = 0;
    while (bits(1)) index++;
    return index < order.length ? moveToFront(order, index) : stream.fail("corrupt", "a selector has no table");
  });
  const codes = Array.from(order, () => huffmanCode(stream, bits, used.length + 2));
  const [recent, column] = [Uint8Array.from(used), new Uint8Array(capacity)];
  let [length, weight] = [0, 1];
  for (const selector of selectors) {
    for (let i = 0; i < GROUP_SIZE; i++) {
      const symbol = codes[selector]?.() ?? 0;
      if (symbol === used.length + 1) return column.subarray(0, length);
      // Symbols 0 and 1 are the digits 1 and 2 of a run's length, in base 2.
      const count = symbol < 2 ? weight << symbol : 1;
      if (length + count > capacity) stream.fail("corrupt", "a block is larger than stated");
      const byte = moveToFront(recent, symbol < 2 ? 0 : symbol - 1);
      for (const end = length + count; length < end; length++) column[length] = byte;
      weight = symbol < 2 ? 2 * weight : 1;
    }
  }
  return stream.fail("corrupt", "a block has no end");
}

/** Undoes the Burrows-Wheeler transform and the first run-length stage. */
function unsort(stream: Stream, column: Uint8Array, origin: number): void {
  const starts = new Uint32Array(257);
  for (const byte of column) starts[byte + 1] = (starts[byte + 1] ?? 0) + 1;
  for (let i = 1; i < 256; i++) starts[i] = (starts[i] ?? 0) + (starts[i - 1] ?? 0);
  // Each link holds its byte too, which saves a cache miss at each step.
  const links = new Uint32Array(column.length);
  column.forEach((byte, i) => {
    const row = starts[byte] ?? 0;
    links[row] = (i << 8) | byte;
    starts[byte] = row + 1;
  });
  for (let i = 0, link = origin << 8, previous = -1, run = 0; i < column.length; i++) {
    link = links[link >> 8] ?? 0;
    const byte = link & 0xff;
    if (run === 4) stream.repeat(1, byte);
    else stream.put(byte);
    run = run === 4 ? 0 : byte === previous ? run + 1 : 1;
    previous = byte;
  }
}

export const bunzip2 = decompressor("bzip2", (stream: Stream) => {
  stream.expect([0x42, 0x5a, 0x68]);
  const level = stream.byte() - 0x30;
  if (level < 1 || level > 9) stream.fail("format", "unknown block size");
  const bits = bitReader(stream);
  for (let whole = 0; ; ) {
    const mark = bits(24) * 2 ** 24 + bits(24);
    const stored = (bits(16) << 16) | bits(16);
    if (mark === END_MARK && stored === whole) return;
    if (mark !== BLOCK_MARK) stream.fail("corrupt", "expected a block, or the end and its CRC");
    if (bits(1)) stream.fail("unsupported", "a randomised block");
    const [start, origin] = [stream.length, bits(24)];
    const column = readColumn(stream, bits, level * 100_000);
    if (origin >= column.length) stream.fail("corrupt", "a block starts outside itself");
    unsort(stream, column, origin);
    const crc = stream.result
      .subarray(start)
      .reduce((sum, byte) => (sum << 8) ^ (CRC_TABLE[(sum >>> 24) ^ byte] ?? 0), -1);
    if (~crc !== stored) stream.fail("checksum", "a block's CRC is wrong");
    whole = ((whole << 1) | (whole >>> 31)) ^ stored;
  }
});
