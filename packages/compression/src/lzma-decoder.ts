import type { Stream } from "./stream.ts";

// All of the adaptive probabilities lie in one array, at these offsets.
const IS_MATCH = 0;
const IS_REPEAT = IS_MATCH + 12 * 16;
const IS_NOT_FIRST = IS_REPEAT + 12;
const IS_NOT_SECOND = IS_NOT_FIRST + 12;
const IS_NOT_THIRD = IS_NOT_SECOND + 12;
const IS_LONG = IS_NOT_THIRD + 12;
const SLOTS = IS_LONG + 12 * 16;
const LOW_DISTANCES = SLOTS + 4 * 64;
const ALIGN = LOW_DISTANCES + 128;
const LENGTH_CODER_SIZE = 2 + 2 * 16 * 8 + 256;
const MATCH_LENGTHS = ALIGN + 16;
const REPEAT_LENGTHS = MATCH_LENGTHS + LENGTH_CODER_SIZE;
const LITERALS = REPEAT_LENGTHS + LENGTH_CODER_SIZE;

/** States below this follow a literal. */
const AFTER_MATCH = 7;
const END_MARK = 0xffff_ffff;

/** The LZMA model and its range decoder, shared by `.lzma` files and the chunks of LZMA2. */
export class LzmaDecoder {
  readonly #stream: Stream;
  readonly #contextBits: number;
  readonly #literalMask: number;
  readonly #positionMask: number;
  readonly #odds: Uint16Array;
  /** The last four distances, less one, the latest first. */
  readonly #recent = new Uint32Array(4);
  /** The coder's range and code. A typed array keeps 32-bit values off the heap. */
  readonly #coder = new Uint32Array(2);
  #state = 0;

  constructor(stream: Stream, properties: number) {
    if (properties >= 9 * 5 * 5) stream.fail("unsupported", "impossible properties");
    const literalBits = Math.floor(properties / 9) % 5;
    this.#stream = stream;
    this.#contextBits = properties % 9;
    this.#literalMask = (1 << literalBits) - 1;
    this.#positionMask = (1 << Math.floor(properties / 45)) - 1;
    this.#odds = new Uint16Array(LITERALS + (0x300 << (this.#contextBits + literalBits))).fill(1024);
  }

  /** Decodes until the output is `end` long, or to an end mark. The dictionary starts at offset `floor`. */
  decode(end: number, floor: number): void {
    const stream = this.#stream;
    const recent = this.#recent;
    if (stream.byte() !== 0) stream.fail("corrupt", "the range coder starts wrongly");
    this.#coder.set([0xffff_ffff, stream.uint(4, "big")]);
    while (stream.length < end) {
      const state = this.#state;
      const phase = (stream.length - floor) & this.#positionMask;
      let length = 1;
      if (this.#bit(IS_MATCH + state * 16 + phase) === 0) {
        this.#literal(stream.length - floor);
        this.#state = state < 4 ? 0 : state < 10 ? state - 3 : state - 6;
        continue;
      }
      if (this.#bit(IS_REPEAT + state) === 0) {
        length = this.#length(MATCH_LENGTHS, phase);
        this.#promote(3, this.#distance(length));
        if (recent[0] === END_MARK) return;
        this.#state = state < AFTER_MATCH ? 7 : 10;
      } else {
        let index = this.#bit(IS_NOT_FIRST + state);
        if (index === 1 && this.#bit(IS_NOT_SECOND + state)) index = 2 + this.#bit(IS_NOT_THIRD + state);
        const long = index > 0 || this.#bit(IS_LONG + state * 16 + phase) === 1;
        this.#promote(index, recent[index] ?? 0);
        if (long) length = this.#length(REPEAT_LENGTHS, phase);
        this.#state = state >= AFTER_MATCH ? 11 : long ? 8 : 9;
      }
      if (stream.length + length > end) stream.fail("corrupt", "a match runs past the stated size");
      stream.repeat((recent[0] ?? 0) + 1, length, floor);
    }
  }

  #promote(dropped: number, distance: number): void {
    for (let i = dropped; i > 0; i--) this.#recent[i] = this.#recent[i - 1] ?? 0;
    this.#recent[0] = distance;
  }

  #literal(position: number): void {
    const { output, length } = this.#stream;
    const previous = position > 0 ? (output[length - 1] ?? 0) : 0;
    const context = ((position & this.#literalMask) << this.#contextBits) + (previous >> (8 - this.#contextBits));
    const base = LITERALS + 0x300 * context;
    let symbol = 1;
    if (this.#state >= AFTER_MATCH) {
      // The byte that would have continued the match is the context, for as long as its bits agree.
      const predicted = output[length - (this.#recent[0] ?? 0) - 1] ?? 0;
      for (let shift = 7; shift >= 0; shift--) {
        const expected = (predicted >> shift) & 1;
        symbol = 2 * symbol + this.#bit(base + ((1 + expected) << 8) + symbol);
        if ((symbol & 1) !== expected) break;
      }
    }
    while (symbol < 0x100) symbol = 2 * symbol + this.#bit(base + symbol);
    this.#stream.put(symbol & 0xff);
  }

  #length(base: number, phase: number): number {
    if (this.#bit(base) === 0) return 2 + this.#tree(base + 2 + phase * 8, 3);
    if (this.#bit(base + 1) === 0) return 10 + this.#tree(base + 130 + phase * 8, 3);
    return 18 + this.#tree(base + 258, 8);
  }

  #distance(length: number): number {
    const slot = this.#tree(SLOTS + 64 * Math.min(length - 2, 3), 6);
    if (slot < 4) return slot;
    const bits = (slot >> 1) - 1;
    const base = ((2 | (slot & 1)) << bits) >>> 0;
    if (slot < 14) return base + this.#reversedTree(LOW_DISTANCES + base - slot, bits);
    return base + 16 * this.#evenBits(bits - 4) + this.#reversedTree(ALIGN, 4);
  }

  #tree(base: number, bits: number): number {
    let node = 1;
    for (let i = 0; i < bits; i++) node = 2 * node + this.#bit(base + node);
    return node - (1 << bits);
  }

  #reversedTree(base: number, bits: number): number {
    let value = 0;
    for (let i = 0, node = 1; i < bits; i++) {
      node = 2 * node + this.#bit(base + node);
      value |= (node & 1) << i;
    }
    return value;
  }

  #evenBits(count: number): number {
    let value = 0;
    for (let i = 0; i < count; i++) {
      const half = (this.#coder[0] ?? 0) >>> 1;
      const code = this.#coder[1] ?? 0;
      value = 2 * value + (code >= half ? 1 : 0);
      this.#narrow(half, code >= half ? code - half : code);
    }
    return value;
  }

  #bit(index: number): number {
    const odds = this.#odds[index] ?? 0;
    const range = this.#coder[0] ?? 0;
    const code = this.#coder[1] ?? 0;
    const bound = Math.imul(range >>> 11, odds) >>> 0;
    if (code < bound) {
      this.#odds[index] = odds + ((2048 - odds) >> 5);
      this.#narrow(bound, code);
      return 0;
    }
    this.#odds[index] = odds - (odds >> 5);
    this.#narrow((range - bound) >>> 0, (code - bound) >>> 0);
    return 1;
  }

  #narrow(range: number, code: number): void {
    const low = range >>> 24 === 0;
    this.#coder[0] = low ? range << 8 : range;
    this.#coder[1] = low ? (code << 8) | this.#stream.byte() : code;
  }
}
