import { md5, sha1 } from "@noble/hashes/legacy.js";
import { sha256, sha384, sha512 } from "@noble/hashes/sha2.js";

export type DigestName = "md5" | "sha1" | "sha256" | "sha384" | "sha512";

export interface Digest {
  update(chunk: Uint8Array): unknown;
  digest(): Uint8Array;
}

/** The portable digests. The command line's bundle puts Node's faster ones in place of this module. */
export const createDigest = (name: DigestName): Digest => ({ md5, sha1, sha256, sha384, sha512 })[name].create();
