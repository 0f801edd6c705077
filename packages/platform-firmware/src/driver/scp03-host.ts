import { concatBytes, equalBytes, Random } from "@dryboot/bytes";
import {
  AES_KEY_TYPE,
  aes,
  checkValue,
  derive,
  INSTRUCTIONS,
  KEY_SIZE,
  type KeySet,
  keyAt,
  SECURITY_LEVEL,
  SecureChannel,
} from "../format/scp03.ts";
import { FACTORY_VERSION, type SecureElement } from "../model/secure-element.ts";

const succeeded = (response: Uint8Array) => equalBytes(response.subarray(-2), Uint8Array.of(0x90, 0));

/** The trusted application that talks to the secure element. It stores no keys: it derives them from the chip's own. */
export class Scp03Host {
  readonly #card: Pick<SecureElement, "exchange">;
  readonly #factoryKeys: KeySet;
  readonly #uniqueKey: Uint8Array;
  readonly #random = new Random(1);

  constructor(card: Pick<SecureElement, "exchange">, factoryKeys: KeySet, uniqueKey: Uint8Array) {
    this.#card = card;
    this.#factoryKeys = factoryKeys;
    this.#uniqueKey = uniqueKey;
  }

  /** Returns whether each end could show the other that it has the keys. */
  enable(): boolean {
    return this.#open() !== undefined;
  }

  /** Gives the element the next set of keys, and opens a session with them. */
  provision(): boolean {
    const session = this.#open();
    if (!session) return false;
    const { channel, version } = session;
    const next = version >= 0x7f ? FACTORY_VERSION + 1 : version + 1;
    const [wrapping, keys] = [keyAt(this.#keysOf(version), 2), this.#keysOf(next)];
    const blocks = [0, 1, 2].flatMap((i) => [
      Uint8Array.of(AES_KEY_TYPE, KEY_SIZE + 1, KEY_SIZE),
      aes(wrapping).encrypt(keyAt(keys, i)),
      Uint8Array.of(3, ...checkValue(keyAt(keys, i))),
    ]);
    const data = channel.encrypt(concatBytes([Uint8Array.of(next), ...blocks]));
    return this.#send(channel, [INSTRUCTIONS.putKey, version, 0x81], data) && this.enable();
  }

  #keysOf(version: number): KeySet {
    if (version === FACTORY_VERSION) return this.#factoryKeys;
    return concatBytes([0, 1, 2].map((i) => derive(this.#uniqueKey, i, 128, Uint8Array.of(version))));
  }

  #open(): { channel: SecureChannel; version: number } | undefined {
    const challenge = this.#random.bytes(8);
    const response = this.#card.exchange(Uint8Array.of(0x80, INSTRUCTIONS.initializeUpdate, 0, 0, 8, ...challenge));
    const version = response[10] ?? 0;
    const channel = new SecureChannel(this.#keysOf(version), challenge, response.subarray(13, 21));
    if (!succeeded(response) || !equalBytes(channel.cardCryptogram, response.subarray(21, 29))) return undefined;
    const accepted = this.#send(
      channel,
      [INSTRUCTIONS.externalAuthenticate, SECURITY_LEVEL, 0],
      channel.hostCryptogram,
    );
    return accepted ? { channel, version } : undefined;
  }

  #send(channel: SecureChannel, header: readonly number[], data: Uint8Array): boolean {
    const command = Uint8Array.of(0x84, ...header, data.length + 8, ...data);
    return succeeded(this.#card.exchange(concatBytes([command, channel.sign(command)])));
  }
}
