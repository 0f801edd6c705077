import { alignUp } from "@dryboot/bytes";
import { countOnes } from "./bits.ts";
import { BEYOND_REPAIR, type StepCode } from "./step-code.ts";

export const HAMMING_BYTES = 3;

/**
 * Number the bits of a step `byte * 8 + bit`. Each bit of that address has two parities: over the data where it is 1
 * (odd) and where it is 0 (even). These are their places, by address bit, in the ECC read as a little-endian number.
 */
const PLACES = {
  linux: { even: [18, 20, 22, 8, 10, 12, 14, 0, 2, 4, 6, 16], odd: [19, 21, 23, 9, 11, 13, 15, 1, 3, 5, 7, 17] },
  smartmedia: { even: [18, 20, 22, 0, 2, 4, 6, 8, 10, 12, 14, 16], odd: [19, 21, 23, 1, 3, 5, 7, 9, 11, 13, 15, 17] },
  omap: { even: [0, 1, 2, 3, 4, 5, 6, 7, 16, 17, 18, 19], odd: [8, 9, 10, 11, 12, 13, 14, 15, 20, 21, 22, 23] },
};

export type HammingOrder = keyof typeof PLACES;
export const HAMMING_ORDERS = Object.keys(PLACES) as readonly HammingOrder[];

const parityOf = (word: number) => countOnes(word) & 1;

/** Corrects one flip and detects two in 256 or 512 bytes. */
export class Hamming implements StepCode {
  readonly pitch = HAMMING_BYTES;
  readonly #length: number;
  readonly #odd: readonly number[];
  /** The parity of a step whose only set bit has this address. */
  readonly #signatures: Int32Array;
  #words = new Int32Array();
  #bytes = new Uint8Array();
  #result = new Uint8Array();

  constructor(length: number, order: HammingOrder) {
    const { even, odd } = PLACES[order];
    this.#length = length;
    this.#odd = odd.slice(0, Math.log2(8 * length));
    this.#signatures = new Int32Array(8 * length).map((_, address) =>
      this.#odd.reduce((sum, place, bit) => sum | (1 << ((address >> bit) & 1 ? place : (even[bit] ?? 0))), 0),
    );
  }

  parities(messages: Uint8Array): Uint8Array {
    const count = messages.length / this.#length;
    if (this.#bytes.length < messages.length) {
      this.#bytes = new Uint8Array(alignUp(messages.length, 4));
      this.#words = new Int32Array(this.#bytes.buffer);
      this.#result = new Uint8Array(count * HAMMING_BYTES);
    }
    this.#bytes.set(messages);
    const result = this.#result;
    for (let step = 0, at = 0; step < count; step++) {
      const parity = this.#parity((step * this.#length) >> 2);
      result[at++] = parity;
      result[at++] = parity >> 8;
      result[at++] = parity >> 16;
    }
    return result;
  }

  /** All the parities follow from the XOR of the addresses of the set bits, and from whether their number is odd. */
  #parity(start: number): number {
    const words = this.#words;
    let [all, oddWords, oddPairs, address] = [0, 0, 0, 0];
    for (let i = 0, end = this.#length >> 2; i < end; i += 4) {
      const last = words[start + i + 3] ?? 0;
      const second = words[start + i + 1] ?? 0;
      const pair = (words[start + i + 2] ?? 0) ^ last;
      const group = (words[start + i] ?? 0) ^ second ^ pair;
      oddWords ^= second ^ last;
      oddPairs ^= pair;
      all ^= group;
      address ^= -parityOf(group) & (i << 5);
    }
    address |= parityOf(all & 0xaaaaaaaa) | (parityOf(all & 0xcccccccc) << 1) | (parityOf(all & 0xf0f0f0f0) << 2);
    address |= (parityOf(all & 0xff00ff00) << 3) | (parityOf(all & 0xffff0000) << 4);
    address |= (parityOf(oddWords) << 5) | (parityOf(oddPairs) << 6);
    return (this.#signatures[address] ?? 0) ^ (parityOf(all) ? 0 : (this.#signatures[0] ?? 0));
  }

  locate(difference: Uint8Array, flips: Int32Array): number {
    const syndrome = (difference[0] ?? 0) | ((difference[1] ?? 0) << 8) | ((difference[2] ?? 0) << 16);
    if (syndrome === 0) return 0;
    const address = this.#odd.reduce((sum, place, bit) => sum | (((syndrome >> place) & 1) << bit), 0);
    // A 256-byte step leaves two of the 24 bits unused.
    const used = (this.#signatures[0] ?? 0) | (this.#signatures.at(-1) ?? 0);
    if ((syndrome & used) === this.#signatures[address]) flips[0] = address;
    else if (countOnes(syndrome) === 1) flips[0] = 8 * this.#length + 31 - Math.clz32(syndrome);
    else return BEYOND_REPAIR;
    return 1;
  }
}
