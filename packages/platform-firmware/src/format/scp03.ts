import { concatBytes, leBytes } from "@dryboot/bytes";
import { cbc, cmac } from "@noble/ciphers/aes.js";

// What both ends of GlobalPlatform's Secure Channel Protocol 03 compute, with AES-128.

export const KEY_SIZE = 16;
export const INSTRUCTIONS = { initializeUpdate: 0x50, externalAuthenticate: 0x82, putKey: 0xd8 } as const;
/** Commands are authenticated and encrypted. */
export const SECURITY_LEVEL = 0x03;
export const AES_KEY_TYPE = 0x88;

/** The three static keys, end to end: for encryption, for MACs, and for wrapping new keys. */
export type KeySet = Uint8Array;

export const keyAt = (keys: KeySet, index: number): Uint8Array =>
  keys.subarray(index * KEY_SIZE, (index + 1) * KEY_SIZE);

export const aes = (key: Uint8Array, iv: Uint8Array = new Uint8Array(16)) => cbc(key, iv, { disablePadding: true });

/** The three bytes by which a key can be checked without being shown. */
export const checkValue = (key: Uint8Array): Uint8Array => aes(key).encrypt(new Uint8Array(16).fill(1)).subarray(0, 3);

const mac = (key: Uint8Array, ...parts: readonly Uint8Array[]) => cmac(concatBytes(parts), key);

/** NIST SP 800-108 in counter mode, for at most one block. */
export function derive(key: Uint8Array, constant: number, bits: number, context: Uint8Array): Uint8Array {
  return mac(key, new Uint8Array(11), Uint8Array.of(constant, 0, bits >> 8, bits, 1), context).subarray(0, bits / 8);
}

/** One end's view of a session. Both ends step it with each command, so a replay or a gap breaks it. */
export class SecureChannel {
  readonly cardCryptogram: Uint8Array;
  readonly hostCryptogram: Uint8Array;
  readonly #encryptionKey: Uint8Array;
  readonly #macKey: Uint8Array;
  #chain: Uint8Array = new Uint8Array(16);
  #counter = 0;

  constructor(keys: KeySet, hostChallenge: Uint8Array, cardChallenge: Uint8Array) {
    const context = concatBytes([hostChallenge, cardChallenge]);
    this.#encryptionKey = derive(keyAt(keys, 0), 4, 128, context);
    this.#macKey = derive(keyAt(keys, 1), 6, 128, context);
    this.cardCryptogram = derive(this.#macKey, 0, 64, context);
    this.hostCryptogram = derive(this.#macKey, 1, 64, context);
  }

  /** The 8 bytes that end a command, given all of it before them. */
  sign(command: Uint8Array): Uint8Array {
    this.#chain = mac(this.#macKey, this.#chain, command);
    return this.#chain.subarray(0, 8);
  }

  encrypt(data: Uint8Array): Uint8Array {
    return this.#nextCipher().encrypt(
      concatBytes([data, Uint8Array.of(0x80), new Uint8Array(15 - (data.length % 16))]),
    );
  }

  decrypt(data: Uint8Array): Uint8Array {
    const padded = this.#nextCipher().decrypt(data);
    return padded.subarray(0, padded.lastIndexOf(0x80));
  }

  #nextCipher() {
    return aes(this.#encryptionKey, aes(this.#encryptionKey).encrypt(leBytes(16, ++this.#counter).reverse()));
  }
}
