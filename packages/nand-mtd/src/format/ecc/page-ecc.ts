import { Bch } from "./bch.ts";
import { countOnes, distanceFrom, flipBit } from "./bits.ts";
import { Hamming } from "./hamming.ts";
import { dataOffset, eccBytesOf, type PageLayout, rawOffset, strengthOf } from "./layout.ts";
import { BEYOND_REPAIR, type StepCode } from "./step-code.ts";

export interface Correction {
  /** Flips corrected in the page, in data and ECC bytes. */
  readonly corrected: number;
  /** The most flips corrected in one step. */
  readonly maxFlips: number;
  /** Steps beyond repair. Their bytes are left as they were read. */
  readonly lostSteps: number;
}

const CLEAN: Correction = { corrected: 0, maxFlips: 0, lostSteps: 0 };
const CACHED_CODES = 16;

/** A code's tables take a millisecond to build and never change, so all users of a code share them. */
const codes = new Map<string, StepCode>();

function stepCodeOf({ code, stepSize, covered, pageSize }: PageLayout): StepCode {
  const key = JSON.stringify([code, stepSize, covered, pageSize]);
  let found = codes.get(key);
  if (found) return found;
  if (code.kind === "bch") found = new Bch(code, stepSize + covered, pageSize / stepSize);
  else if (code.kind === "hamming") found = new Hamming(stepSize, code.order);
  else found = { pitch: 0, parities: (messages) => messages, locate: () => 0 };
  if (codes.size >= CACHED_CODES) codes.clear();
  codes.set(key, found);
  return found;
}

/** Encodes and corrects raw pages, `pageSize + oobSize` bytes each, in place. */
export class PageEcc {
  readonly layout: PageLayout;
  /** Flips that can be corrected in each step. */
  readonly strength: number;
  readonly steps: number;
  /** ECC bytes in each step. */
  readonly eccBytes: number;
  /** The flips that the last `correct` found in each step; -1 for a step beyond repair. */
  readonly stepFlips: Int32Array;
  readonly #code: StepCode;
  /** The bytes under one codeword: a step's data, then its covered OOB bytes. */
  readonly #length: number;
  readonly #eccOffsets: Int32Array;
  readonly #mask: Uint8Array;
  /** Whether an erased step is a codeword. If not, it is known by having few zeros. */
  readonly #erasedIsValid: boolean;
  readonly #gathered: Uint8Array | undefined;
  readonly #difference: Uint8Array;
  readonly #flips: Int32Array;

  /** Takes a layout from `pageLayout`. */
  constructor(layout: PageLayout) {
    const { code, mask, pageSize, stepSize, covered, interleave } = layout;
    this.layout = layout;
    this.strength = strengthOf(code);
    this.steps = pageSize / stepSize;
    this.eccBytes = eccBytesOf(code);
    this.stepFlips = new Int32Array(this.steps);
    this.#code = stepCodeOf(layout);
    this.#length = stepSize + covered;
    this.#eccOffsets = Int32Array.from(layout.eccPositions, (position) => rawOffset(layout, position));
    this.#gathered = covered || interleave ? new Uint8Array(this.steps * this.#length) : undefined;
    this.#difference = new Uint8Array(this.eccBytes);
    this.#flips = new Int32Array(this.strength);

    const ofErased = this.#code.parities(new Uint8Array(this.#length).fill(0xff));
    const masks = { none: () => 0, inverted: () => 0xff, erased: (i: number) => ~(ofErased[i] ?? 0) };
    this.#mask = this.#difference.map((_, i) => (typeof mask === "string" ? masks[mask](i) : (mask[i] ?? 0)));
    this.#erasedIsValid = this.#mask.every((byte, i) => (byte ^ (ofErased[i] ?? 0)) === 0xff);
  }

  /** Writes the ECC bytes of a page from its data. The rest of the OOB stays as it is. */
  encode(page: Uint8Array): void {
    const parities = this.#code.parities(this.#messages(page));
    for (let step = 0, next = 0; step < this.steps; step++) {
      for (let i = 0, at = step * this.#code.pitch; i < this.eccBytes; i++)
        page[this.#eccOffsets[next++] ?? 0] = (parities[at + i] ?? 0) ^ (this.#mask[i] ?? 0);
    }
    for (const position of this.layout.zeroPositions) page[rawOffset(this.layout, position)] = 0;
  }

  /** Repairs the data of a page, erased or not. As in Linux, flips in ECC bytes are counted but left there. */
  correct(page: Uint8Array): Correction {
    const messages = this.#messages(page);
    const parities = this.#code.parities(messages);
    const { steps, stepFlips } = this;
    let corrected = 0;
    let maxFlips = 0;
    let lostSteps = 0;
    for (let step = 0; step < steps; step++) {
      const flips = this.#compare(page, parities, step) && this.#repair(page, messages, step);
      stepFlips[step] = flips;
      if (flips === BEYOND_REPAIR) lostSteps++;
      else corrected += flips;
      maxFlips = Math.max(maxFlips, flips);
    }
    return corrected + lostSteps === 0 ? CLEAN : { corrected, maxFlips, lostSteps };
  }

  /** Fills `#difference`, and returns 0 if the stored ECC is the computed one. */
  #compare(page: Uint8Array, parities: Uint8Array, step: number): number {
    const difference = this.#difference;
    const offsets = this.#eccOffsets;
    const mask = this.#mask;
    const { eccBytes } = this;
    const at = step * this.#code.pitch;
    const first = step * eccBytes;
    let differs = 0;
    for (let i = 0; i < eccBytes; i++) {
      const byte = (parities[(at + i) | 0] ?? 0) ^ (mask[i] ?? 0) ^ (page[offsets[(first + i) | 0] ?? 0] ?? 0);
      difference[i] = byte;
      differs |= byte;
    }
    return differs;
  }

  #repair(page: Uint8Array, messages: Uint8Array, step: number): number {
    if (!this.#erasedIsValid) {
      const zeros = this.#countZeros(page, messages, step);
      if (zeros <= this.strength) {
        for (let i = 0; zeros > 0 && i < this.#length; i++) page[this.#offsetOf(step, i)] = 0xff;
        return zeros;
      }
    }
    const count = this.#code.locate(this.#difference, this.#flips);
    for (let i = 0; i < count; i++) {
      const flip = this.#flips[i] ?? 0;
      if (flip >> 3 < this.#length) flipBit(page, 8 * this.#offsetOf(step, flip >> 3) + (flip & 7));
    }
    return count;
  }

  #countZeros(page: Uint8Array, messages: Uint8Array, step: number): number {
    let zeros = distanceFrom(0xff, messages, step * this.#length, (step + 1) * this.#length, this.strength);
    for (let i = step * this.eccBytes; zeros <= this.strength && i < (step + 1) * this.eccBytes; i++)
      zeros += countOnes((page[this.#eccOffsets[i] ?? 0] ?? 0) ^ 0xff);
    return zeros;
  }

  /** Where a byte of a step's message lies in the page. */
  #offsetOf(step: number, index: number): number {
    const { layout } = this;
    if (index < layout.stepSize) return dataOffset(layout, step) + index;
    return rawOffset(layout, (layout.eccPositions[step * this.eccBytes] ?? 0) - this.#length + index);
  }

  #messages(page: Uint8Array): Uint8Array {
    const { pageSize, oobSize, stepSize } = this.layout;
    if (page.length !== pageSize + oobSize)
      throw new RangeError(`a raw page has ${pageSize} + ${oobSize} bytes, not ${page.length}`);
    const gathered = this.#gathered;
    if (!gathered) return page.subarray(0, pageSize);
    for (let step = 0; step < this.steps; step++) {
      const start = dataOffset(this.layout, step);
      gathered.set(page.subarray(start, start + stepSize), step * this.#length);
      for (let i = stepSize; i < this.#length; i++)
        gathered[step * this.#length + i] = page[this.#offsetOf(step, i)] ?? 0;
    }
    return gathered;
  }
}
