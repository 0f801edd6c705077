import { type ByteSource, readAt } from "@dryboot/bytes";
import { countOnes } from "../../format/ecc/bits.ts";

const WINDOW = 128 << 10;
const SPOT = 256;
/** A spot is written if more bits than this differ both from erased flash and from zeros. */
const NOISE_BITS = 48;
const ENOUGH_SPOTS = 8192;
const EDGES_PER_WINDOW = 1024;
const MAX_PAGES = 96;

export const MAX_PERIOD = 40 << 10;

/** 0 to `count` - 1 in an order whose every beginning is spread over the whole range. */
function* spreadOut(count: number): Generator<number> {
  yield 0;
  for (let gap = 2 ** Math.ceil(Math.log2(count)); gap > 1; gap /= 2)
    for (let i = gap / 2; i < count; i += gap) yield i;
}

function isWritten(words: Int32Array, start: number): boolean {
  let zeros = 0;
  for (let i = start; i < start + SPOT / 4; i++) if (words[i] !== -1) zeros += countOnes(~(words[i] ?? 0));
  return zeros > NOISE_BITS && zeros < 8 * SPOT - NOISE_BITS;
}

/** Where a dump has been written, found without knowing its geometry. It reads until it has seen enough. */
export class Sample {
  readonly source: ByteSource;
  /**
   * How often a run of 0xFF starts this many bytes after another. Nearly every OOB has bytes that stay erased,
   * if only the bad-block marker, so the raw page size stands out.
   */
  readonly repeats = new Uint32Array(MAX_PERIOD + 1);
  readonly #spots: number[] = [];

  constructor(source: ByteSource, onProgress?: (done: number, total: number) => void) {
    this.source = source;
    const bytes = new Uint8Array(WINDOW);
    const words = new Int32Array(bytes.buffer);
    const windows = Math.ceil(source.size / WINDOW);
    let seen = 0;
    for (const window of spreadOut(windows)) {
      const length = Math.min(WINDOW, source.size - window * WINDOW);
      source.readInto(window * WINDOW, bytes.subarray(0, length));
      bytes.fill(0xff, length);
      const written: number[] = [];
      for (let at = 0; at < length; at += SPOT) if (isWritten(words, at / 4)) written.push(at);
      this.#countRepeats(bytes, written);
      this.#spots.push(...written.map((at) => window * WINDOW + at));
      if (this.#spots.length >= ENOUGH_SPOTS) break;
      onProgress?.(++seen, windows);
    }
  }

  get isBlank(): boolean {
    return this.#spots.length === 0;
  }

  #countRepeats(bytes: Uint8Array, written: readonly number[]): void {
    const edges: number[] = [];
    for (const start of written)
      for (let at = start + 1; at <= start + SPOT; at++)
        if (bytes[at] === 0xff && bytes[at - 1] !== 0xff) edges.push(at);
    const stride = Math.ceil(edges.length / EDGES_PER_WINDOW);
    for (let i = 0; i < edges.length; i += stride) {
      for (let j = i + 1; j < edges.length; j++) {
        const distance = (edges[j] ?? 0) - (edges[i] ?? 0);
        if (distance > MAX_PERIOD) break;
        this.repeats[distance] = (this.repeats[distance] ?? 0) + 1;
      }
    }
  }

  /** Written pages of a raw size: full ones first, as they tell most, and from all over the dump. */
  pages(rawSize: number): Uint8Array[] {
    const spotsIn = new Map<number, number>();
    for (const spot of this.#spots) {
      const page = Math.floor((spot + SPOT / 2) / rawSize);
      if ((page + 1) * rawSize <= this.source.size) spotsIn.set(page, (spotsIn.get(page) ?? 0) + 1);
    }
    const found = [...spotsIn];
    const full = Math.floor(rawSize / SPOT);
    return [...spreadOut(found.length)]
      .flatMap((i) => found.slice(i, i + 1))
      .sort(([, a], [, b]) => Math.min(b, full) - Math.min(a, full))
      .slice(0, MAX_PAGES)
      .map(([page]) => readAt(this.source, page * rawSize, rawSize));
  }
}
