import { crc16Ccitt, crc32 } from "./crc.ts";
import { createDigest, type Digest, type DigestName } from "./digests.ts";
import { writeUint } from "./integers.ts";
import { type ByteSource, chunksOf } from "./source.ts";

export type HashName = DigestName | "crc32" | "crc16-ccitt";

/** The algorithms of U-Boot's `hash` command and of FIT images, with the bytes in each result. */
export const hashSizes: Readonly<Record<HashName, number>> = {
  md5: 16,
  sha1: 20,
  sha256: 32,
  sha384: 48,
  sha512: 64,
  "crc16-ccitt": 2,
  crc32: 4,
};

export const isHashName = (name: string): name is HashName => Object.hasOwn(hashSizes, name);

function crcDigest(step: (bytes: Uint8Array, previous: number) => number, size: number): Digest {
  let crc = 0;
  return {
    update(chunk) {
      crc = step(chunk, crc);
    },
    digest() {
      const bytes = new Uint8Array(size);
      writeUint(bytes, 0, size, "big", crc);
      return bytes;
    },
  };
}

/** Hashes bytes, or a source without holding all of it. CRCs come out big-endian. */
export function hash(name: HashName, data: Uint8Array | ByteSource): Uint8Array {
  const state =
    name === "crc32" ? crcDigest(crc32, 4) : name === "crc16-ccitt" ? crcDigest(crc16Ccitt, 2) : createDigest(name);
  for (const chunk of data instanceof Uint8Array ? [data] : chunksOf(data)) state.update(chunk);
  return new Uint8Array(state.digest());
}
