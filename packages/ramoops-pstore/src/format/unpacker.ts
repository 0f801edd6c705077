import { DecompressError, type Decompressor } from "@dryboot/compression";
import { inflateRaw, inflateZlib } from "@dryboot/compression/deflate";
import { unlz4Block } from "@dryboot/compression/lz4";
import { unlzo1x } from "@dryboot/compression/lzo";
import { unzstd } from "@dryboot/compression/zstd";
import { un842 } from "./nx842.ts";

/** `zlib` is deflate with a wrapper, as older kernels wrote it. `lz4` also stands for lz4hc. */
export type Compressor = "deflate" | "zlib" | "zstd" | "lzo" | "lz4" | "842";

const DECOMPRESSORS: readonly (readonly [Compressor, Decompressor])[] = [
  ["deflate", inflateRaw],
  ["zlib", inflateZlib],
  ["zstd", unzstd],
  ["lzo", unlzo1x],
  ["lz4", unlz4Block],
  ["842", un842],
];

export interface Unpacked {
  readonly compressor: Compressor;
  readonly text: Uint8Array;
  /** Why `text` is only the start. */
  readonly fault?: string;
}

const RECORD_LIMIT = 16 << 20;
const DUMP_LIMIT = 128 << 20;
/** Less text than this from a failed attempt may be chance. */
const LEAST_SALVAGE = 12;

/** The bytes before the first that no log holds. */
export function readableStart(bytes: Uint8Array): Uint8Array {
  const end = bytes.findIndex((byte) => byte === 0xff || (byte < 0x20 && ![0x09, 0x0a, 0x0d, 0x1b].includes(byte)));
  return end < 0 ? bytes : bytes.subarray(0, end);
}

/** A record does not name its compressor, but every dump starts with a line such as `Panic#1 Part1`. */
const hasTitle = (text: Uint8Array) => /^\w+#\d+ Part\d/.test(String.fromCharCode(...text.subarray(0, 32)));

/** Unpacks the records of one dump, within a limit for each and one for them all. */
export class Unpacker {
  #left = DUMP_LIMIT;

  /** The text, or failing that its readable start, or nothing. */
  unpack(packed: Uint8Array): Unpacked | undefined {
    const attempts: Unpacked[] = [];
    for (const [compressor, decompress] of DECOMPRESSORS) {
      const attempt = { compressor, ...this.#attempt(decompress, packed) };
      if (hasTitle(attempt.text)) return attempt;
      attempts.push(attempt);
    }
    const whole = attempts.find(({ text, fault }) => !fault && text.length > 0);
    return whole ?? attempts.find(({ text }) => text.length >= LEAST_SALVAGE);
  }

  #attempt(decompress: Decompressor, packed: Uint8Array): { text: Uint8Array; fault?: string } {
    try {
      const text = decompress(packed, { limit: Math.min(RECORD_LIMIT, this.#left) });
      this.#left -= text.length;
      return { text };
    } catch (error) {
      if (!(error instanceof DecompressError)) throw error;
      this.#left -= error.partial.length;
      return { text: readableStart(error.partial), fault: error.reason };
    }
  }
}
