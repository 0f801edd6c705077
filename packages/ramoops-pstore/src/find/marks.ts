import { type ByteSource, chunksOf, isFilledWith, swapBytes } from "@dryboot/bytes";
import { decodeDumpHeader, MAX_DUMP_HEADER } from "../format/dump-header.ts";
import { MAX_ZONES, PAGE_SIZE } from "../format/layout.ts";
import { readPadded } from "../format/region.ts";
import { HEADER_SIZE, recogniseHeader, SIGNATURE } from "../format/zone.ts";

/** A place where a zone seems to start. */
export interface Mark {
  readonly offset: number;
  /** `dump` has a dump's first line, whatever its header says. `plain` is any other zone with the usual signature. */
  readonly kind: "dump" | "plain" | "ftrace";
  /** The bytes of data that its header claims. */
  readonly used: number;
}

/** How far from one zone the next is looked for. */
export const REACH = 16 << 20;

/** Small enough to stay in the processor's cache between the read and the search. */
const CHUNK = 256 << 10;
const MAX_SHIFT = 256;
const MARK_SIZE = HEADER_SIZE + MAX_DUMP_HEADER;
const SWAPPED = swapBytes(SIGNATURE, 4);
const [LETTER_B, LETTER_C, LETTER_G, EQUALS] = [0x42, 0x43, 0x47, 0x3d];

/** Finds the next place in a chunk that may hold the signature, or returns the chunk's length. */
type Sieve = (chunk: Uint8Array, from: number) => number;

/** A region starts on a page, which a LiME dump shifts by 32 bytes for each range of RAM. Other words need no look. */
const aligned: Sieve = (chunk, from) => {
  const words = new Int32Array(chunk.buffer, 0, chunk.length >> 2);
  for (let page = from - (from % PAGE_SIZE); page < chunk.length; page += PAGE_SIZE) {
    for (let at = page; at < page + MAX_SHIFT; at += 32) {
      const word = words[at >> 2];
      if ((word === SIGNATURE || word === SWAPPED) && at >= from) return at;
    }
  }
  return chunk.length;
};

/** Wherever the signature's four letters stand, one of them is on a multiple of four. */
const anywhere: Sieve = (chunk, from) => {
  const isLetter = (at: number) => ((chunk[at] ?? LETTER_B) - LETTER_B) >>> 0 <= LETTER_G - LETTER_B;
  for (let i = (from + 3) & ~3; i < chunk.length; i += 4) {
    if (!isLetter(i)) continue;
    let start = i;
    while (start > i - 3 && isLetter(start - 1)) start--;
    if (isLetter(start + 1) && isLetter(start + 2) && isLetter(start + 3) && mayBeSigned(chunk, i)) return i;
  }
  return chunk.length;
};

/** Whether a signature covers a byte. At the chunk's edges it may. */
function mayBeSigned(chunk: Uint8Array, at: number): boolean {
  return at < 3 || at + 4 > chunk.length || /DBGC|CGBD/.test(String.fromCharCode(...chunk.subarray(at - 3, at + 4)));
}

function markAt(bytes: Uint8Array, offset: number): Mark | undefined {
  const header = recogniseHeader(bytes);
  const used = header?.size ?? 0;
  if (bytes[HEADER_SIZE] === EQUALS && decodeDumpHeader(bytes.subarray(HEADER_SIZE)))
    return { offset, kind: "dump", used };
  return header && { offset, kind: header.signature === SIGNATURE ? "plain" : "ftrace", used };
}

/** Whether a mark may start here: every signature has "C" at one end, and beside it a letter from "@" to "O". */
function mayBeMark(bytes: Uint8Array, at: number): boolean {
  return (
    (bytes[at + 3] === LETTER_C && (bytes[at + 2] ?? 0) >> 4 === 4 && (bytes[at + 11] ?? 0) <= 4) ||
    (bytes[at] === LETTER_C && (bytes[at + 1] ?? 0) >> 4 === 4 && (bytes[at + 8] ?? 0) <= 4) ||
    (bytes[at + 15] === EQUALS && bytes[at + 12] === EQUALS && (bytes[at + 16] ?? 0) <= 0x39)
  );
}

/** Looks at every byte from `from` to `to`, and on for as long as marks keep coming. Returns where it stopped. */
function comb(dump: ByteSource, from: number, to: number, marks: Mark[]): number {
  let start = from;
  for (let end = to; start < Math.min(end, dump.size) && marks.length < MAX_ZONES; start += CHUNK) {
    const length = Math.min(CHUNK, dump.size - start);
    const bytes = readPadded(dump, start, length + MARK_SIZE);
    if (isFilledWith(bytes, 0)) continue;
    for (let at = 0; at < length; at++) {
      const mark = mayBeMark(bytes, at) && markAt(bytes.subarray(at, at + MARK_SIZE), start + at);
      if (!mark) continue;
      // The looser ftrace signature can match across the bytes of a true header, but every zone's size is even.
      const last = marks.at(-1);
      const inStep = (mark.offset - (marks.at(-2)?.offset ?? 0)) % 2 === 0;
      if (!last || mark.offset >= last.offset + HEADER_SIZE) marks.push(mark);
      else if (last.kind === "ftrace" && (mark.kind !== "ftrace" || inStep)) marks[marks.length - 1] = mark;
      end = mark.offset + REACH;
    }
  }
  return start;
}

/**
 * The marks in a dump, in order. A large dump is sifted for a signature, and combed only around those that it has.
 * A `quick` sift misses a region that does not start on a page.
 */
export function findMarks(dump: ByteSource, sift: "quick" | "thorough"): Mark[] {
  const marks: Mark[] = [];
  let combed = dump.size <= REACH ? comb(dump, 0, dump.size, marks) : 0;
  const sieve = sift === "quick" ? aligned : anywhere;
  let base = 0;
  for (const chunk of combed > 0 ? [] : chunksOf(dump, CHUNK)) {
    for (
      let at = sieve(chunk, Math.min(CHUNK, Math.max(0, combed - base)));
      at < chunk.length;
      at = sieve(chunk, at + 1)
    ) {
      const near = readPadded(dump, Math.max(0, base + at - 3), HEADER_SIZE + 3);
      if (![0, 1, 2, 3].some((shift) => recogniseHeader(near.subarray(shift)))) continue;
      combed = comb(dump, Math.max(combed, base + at - REACH), base + at + REACH, marks);
      break;
    }
    if (marks.length >= MAX_ZONES) break;
    base += chunk.length;
  }
  return marks;
}
