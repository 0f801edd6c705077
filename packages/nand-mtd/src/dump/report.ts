import { countOnes } from "../format/ecc/bits.ts";
import type { BadBlock, BlockSize } from "./blocks.ts";
import { type DumpJobResult, PageFlag } from "./job.ts";
import type { Run } from "./pipeline.ts";

/** The letters of a block map, from the best state to the worst. A block shows that of its worst page. */
export const BLOCK_STATES = {
  ".": "blank",
  o: "clean",
  c: "corrected",
  "!": "corrected at the code's limit",
  X: "has lost pages",
  B: "marked bad",
} as const;

const LETTERS = Object.keys(BLOCK_STATES);
const MAX_LOST_RANGES = 10_000;

/** Consecutive pages beyond repair. Their damaged steps are in the output as they were read. */
export interface LostRange {
  readonly firstPage: number;
  pages: number;
  readonly outputOffset: number;
}

export interface DecodeReport {
  /** Whether there is output and all of it passed the ECC. */
  readonly ok: boolean;
  readonly pages: number;
  readonly blockPages: number;
  readonly outputSize: number;
  /** Pages whose data is all 0xFF after correction. */
  readonly blankPages: number;
  readonly correctedPages: number;
  readonly correctedBits: number;
  /** The most flips in one step. */
  readonly maxFlips: number;
  readonly lostPages: number;
  /** The first 10,000 ranges. */
  readonly lost: readonly LostRange[];
  readonly badBlocks: readonly BadBlock[];
  /** A letter of `BLOCK_STATES` for each block. */
  readonly blockMap: string;
  /** Reasons to doubt the result, as sentences. */
  readonly warnings: readonly string[];
}

export const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

function stateOf(flags: number): number {
  if (flags & PageFlag.lost) return LETTERS.indexOf("X");
  if (flags & PageFlag.atLimit) return LETTERS.indexOf("!");
  if (flags & PageFlag.corrected) return LETTERS.indexOf("c");
  return LETTERS.indexOf(flags & PageFlag.blank ? "." : "o");
}
const STATE_OF_FLAGS = Uint8Array.from({ length: 32 }, (_, flags) => stateOf(flags));

/** Adds up the results of a decode, in the order of the pages. */
export class Tally {
  readonly #pages: number;
  readonly #pageSize: number;
  readonly #blockSize: BlockSize;
  readonly #states: Uint8Array;
  readonly #lost: LostRange[] = [];
  readonly #counts = { outputSize: 0, blankPages: 0, correctedPages: 0, correctedBits: 0, maxFlips: 0, lostPages: 0 };
  #decodedPages = 0;
  #strayMarkers = 0;

  constructor(pages: number, pageSize: number, blockSize: BlockSize) {
    this.#pages = pages;
    this.#pageSize = pageSize;
    this.#blockSize = blockSize;
    this.#states = new Uint8Array(Math.ceil(pages / blockSize.blockPages));
  }

  /** Counts a run that went to the output, decoded or as padding. */
  add(run: Run, result: DumpJobResult | undefined): void {
    const counts = this.#counts;
    for (let i = 0; result && i < run.pages; i++) {
      const flags = result.flags[i] ?? 0;
      const block = Math.floor((run.firstPage + i) / this.#blockSize.blockPages);
      this.#states[block] = Math.max(this.#states[block] ?? 0, STATE_OF_FLAGS[flags] ?? 0);
      if (flags & PageFlag.blank) counts.blankPages++;
      if (flags & PageFlag.corrected) counts.correctedPages++;
      if (flags & PageFlag.marked && !run.bad) this.#strayMarkers++;
      if (flags & PageFlag.lost) this.#addLost(run.firstPage + i, counts.outputSize + i * this.#pageSize);
    }
    this.#decodedPages += result ? run.pages : 0;
    counts.correctedBits += result?.correctedBits ?? 0;
    counts.maxFlips = Math.max(counts.maxFlips, result?.maxFlips ?? 0);
    counts.outputSize += run.pages * this.#pageSize;
  }

  #addLost(page: number, outputOffset: number): void {
    this.#counts.lostPages++;
    const last = this.#lost.at(-1);
    if (last && last.firstPage + last.pages === page) last.pages++;
    else if (this.#lost.length < MAX_LOST_RANGES) this.#lost.push({ firstPage: page, pages: 1, outputOffset });
  }

  report(badBlocks: readonly BadBlock[], otherWarnings: readonly string[]): DecodeReport {
    for (const { block } of badBlocks) this.#states[block] = LETTERS.indexOf("B");
    return {
      ok: this.#counts.lostPages === 0 && this.#decodedPages > 0,
      pages: this.#pages,
      blockPages: this.#blockSize.blockPages,
      ...this.#counts,
      lost: this.#lost,
      badBlocks,
      blockMap: new TextDecoder().decode(this.#states.map((state) => LETTERS[state]?.charCodeAt(0) ?? 0)),
      warnings: [...otherWarnings, ...this.#warnings(badBlocks)],
    };
  }

  *#warnings(badBlocks: readonly BadBlock[]): Generator<string> {
    const { blockPages, basis } = this.#blockSize;
    const { lostPages, blankPages } = this.#counts;
    const tail = this.#pages % blockPages;
    const faint = badBlocks.filter(({ marker }) => countOnes(marker) === 7);
    if (2 * lostPages > this.#decodedPages - blankPages)
      yield "Most written pages are beyond repair, so the layout is probably wrong.";
    if (2 * badBlocks.length > this.#states.length)
      yield "Most blocks are marked bad. The layout may be wrong, or the controller may keep data where the marker belongs.";
    if (tail > 0) yield `The last block has only ${tail} of its ${blockPages} pages: the dump may be cut short.`;
    if (basis === "assumed" && badBlocks.length > 0)
      yield `A block is assumed to have ${blockPages} pages. That decides how much each bad-block marker takes out, so check it.`;
    if (this.#strayMarkers > 0)
      yield `A bad-block marker was ignored in ${plural(this.#strayMarkers, "page")} in the middle of a block: blocks may have fewer than ${blockPages} pages.`;
    if (faint.length > 0)
      yield `The marker is one bit away from good in ${plural(faint.length, "bad block")} (first: ${faint[0]?.block}). If that is a flip, the block holds data.`;
  }
}
