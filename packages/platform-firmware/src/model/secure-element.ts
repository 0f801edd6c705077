import { concatBytes, equalBytes, Random, readAt } from "@dryboot/bytes";
import { MILLISECOND, type Storage } from "@dryboot/register-bus";
import { aes, checkValue, INSTRUCTIONS, KEY_SIZE, type KeySet, keyAt, SecureChannel } from "../format/scp03.ts";

/** The key version, the keys, and a byte that stands for the card's commit record. */
export const SECURE_ELEMENT_SIZE = 2 + 3 * KEY_SIZE;
export const FACTORY_VERSION = 0x0b;

const STATUS = { done: 0x9000, notAuthenticated: 0x6982, wrongData: 0x6a80, unknown: 0x6d00 };
/** A key in PUT KEY: its type, two lengths, the wrapped key, and a check value with its length. */
const KEY_BLOCK = 3 + KEY_SIZE + 4;

const reply = (status: number, ...data: readonly Uint8Array[]) =>
  concatBytes([...data, Uint8Array.of(status >> 8, status)]);

/** A secure element's security domain: it opens an SCP03 session, and takes new keys within one. */
export class SecureElement {
  readonly #storage: Storage;
  readonly #factoryKeys: KeySet;
  readonly #random = new Random(3);
  #channel: SecureChannel | undefined;
  #authenticated = false;

  /** A blank storage, of `SECURE_ELEMENT_SIZE` bytes, stands for the factory's keys. */
  constructor(storage: Storage, factoryKeys: KeySet) {
    this.#storage = storage;
    this.#factoryKeys = factoryKeys;
  }

  get keyVersion(): number {
    return readAt(this.#storage, 0, 1)[0] || FACTORY_VERSION;
  }

  get #keys(): KeySet {
    return this.keyVersion === FACTORY_VERSION ? this.#factoryKeys : readAt(this.#storage, 1, 3 * KEY_SIZE);
  }

  /** Answers a command APDU. The last two bytes are the status. */
  exchange(command: Uint8Array): Uint8Array {
    const instruction = command[1];
    if (instruction === INSTRUCTIONS.initializeUpdate) return this.#initialize(command.subarray(5, 13));
    const [channel, data] = [this.#channel, command.subarray(5, -8)];
    const signed = channel && equalBytes(channel.sign(command.subarray(0, -8)), command.subarray(-8));
    if (instruction === INSTRUCTIONS.externalAuthenticate)
      this.#authenticated = channel !== undefined && equalBytes(data, channel.hostCryptogram);
    if (!signed || !this.#authenticated) {
      this.#channel = undefined;
      return reply(STATUS.notAuthenticated);
    }
    if (instruction === INSTRUCTIONS.externalAuthenticate) return reply(STATUS.done);
    if (instruction !== INSTRUCTIONS.putKey) return reply(STATUS.unknown);
    return data.length % 16 === 0 ? this.#putKeys(channel.decrypt(data)) : reply(STATUS.wrongData);
  }

  #initialize(hostChallenge: Uint8Array): Uint8Array {
    const challenge = this.#random.bytes(8);
    this.#channel = new SecureChannel(this.#keys, hostChallenge, challenge);
    this.#authenticated = false;
    const about = Uint8Array.of(...new Uint8Array(10), this.keyVersion, 3, 0);
    return reply(STATUS.done, about, challenge, this.#channel.cardCryptogram);
  }

  #putKeys(data: Uint8Array): Uint8Array {
    if (data.length !== 1 + 3 * KEY_BLOCK || data[0] === 0 || data[0] === FACTORY_VERSION)
      return reply(STATUS.wrongData);
    const blocks = [0, 1, 2].map((i) => data.subarray(1 + i * KEY_BLOCK, 1 + (i + 1) * KEY_BLOCK));
    const keys = blocks.map((block) => aes(keyAt(this.#keys, 2)).decrypt(block.subarray(3, 3 + KEY_SIZE)));
    const checks = concatBytes(keys.map(checkValue));
    if (!equalBytes(checks, concatBytes(blocks.map((block) => block.subarray(-3))))) return reply(STATUS.wrongData);
    // A card updates in a transaction, so a power cut leaves the old keys or the new.
    const records = { offset: 0, data: concatBytes([data.subarray(0, 1), ...keys]) };
    const commit = { offset: SECURE_ELEMENT_SIZE - 1, data: Uint8Array.of(1), duration: 5 * MILLISECOND };
    this.#storage.operate({ kind: "write", ...commit, records });
    return reply(STATUS.done, data.subarray(0, 1), checks);
  }
}
