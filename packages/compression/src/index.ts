import type { Decompressor } from "./stream.ts";

export { DecompressError, type DecompressOptions, type Decompressor, type Fault } from "./stream.ts";

const FORMATS = {
  gzip: { magic: [[0x1f, 0x8b]], load: async () => (await import("./deflate.ts")).gunzip },
  bzip2: { magic: [[0x42, 0x5a, 0x68]], load: async () => (await import("./bzip2.ts")).bunzip2 },
  lzma: { magic: [[0x5d, 0x00]], load: async () => (await import("./lzma.ts")).unlzma },
  xz: { magic: [[0xfd, 0x37, 0x7a, 0x58, 0x5a]], load: async () => (await import("./xz.ts")).unxz },
  lzo: { magic: [[0x89, 0x4c, 0x5a, 0x4f]], load: async () => (await import("./lzo.ts")).unlzop },
  lz4: {
    magic: [
      [0x04, 0x22, 0x4d, 0x18],
      [0x02, 0x21, 0x4c, 0x18],
    ],
    load: async () => (await import("./lz4.ts")).unlz4,
  },
  zstd: { magic: [[0x28, 0xb5, 0x2f, 0xfd]], load: async () => (await import("./zstd.ts")).unzstd },
};

export type Compression = keyof typeof FORMATS;

/** The format that some bytes start like, if any. */
export function detectCompression(bytes: Uint8Array): Compression | undefined {
  const names = Object.keys(FORMATS) as Compression[];
  return names.find((name) => FORMATS[name].magic.some((magic) => magic.every((byte, i) => bytes[i] === byte)));
}

/** Loads the code for one file format, and no other. */
export const loadDecompressor = (format: Compression): Promise<Decompressor> => FORMATS[format].load();
