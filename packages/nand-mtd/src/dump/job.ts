import { countOnes } from "../format/ecc/bits.ts";
import { type PageLayout, rawOffset } from "../format/ecc/layout.ts";
import { PageEcc } from "../format/ecc/page-ecc.ts";
import { packData, rawPageSize, spreadData } from "./raw-page.ts";

/** A run of pages to work on in place. It is plain data, so it can be posted to another thread. */
export interface DumpJob {
  /** `program` is `encode` that gives ECC to blank pages too. */
  readonly task: "decode" | "encode" | "program";
  readonly layout: PageLayout;
  readonly pages: number;
  /** The input at its start, and room for that many raw pages. Transfer its buffer rather than copying it. */
  readonly bytes: Uint8Array<ArrayBuffer>;
}

export interface DumpJobResult {
  /** The job's buffer, with the output at its start. */
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** For each page, its `PageFlag`s. */
  readonly flags: Uint8Array;
  readonly correctedBits: number;
  readonly maxFlips: number;
}

export const PageFlag = { blank: 1, corrected: 2, atLimit: 4, lost: 8, marked: 16 } as const;

/** Hands a job to a thread that calls `runDumpJob`. */
export type DumpWorker = (job: DumpJob) => Promise<DumpJobResult>;

function isBlank(words: Int32Array, page: number, pageSize: number): boolean {
  for (let i = (page * pageSize) >> 2, end = i + (pageSize >> 2); i < end; i++) if (words[i] !== -1) return false;
  return true;
}

function decodePages({ layout, pages, bytes }: DumpJob): DumpJobResult {
  const [ecc, size, words] = [new PageEcc(layout), rawPageSize(layout), new Int32Array(bytes.buffer)];
  const marker = layout.markerPosition === undefined ? undefined : rawOffset(layout, layout.markerPosition);
  const flags = new Uint8Array(pages);
  let [correctedBits, maxFlips] = [0, 0];
  for (let page = 0; page < pages; page++) {
    const raw = bytes.subarray(page * size, (page + 1) * size);
    const correction = ecc.correct(raw);
    correctedBits += correction.corrected;
    maxFlips = Math.max(maxFlips, correction.maxFlips);
    let flag = marker !== undefined && countOnes(raw[marker] ?? 0) <= 4 ? PageFlag.marked : 0;
    if (correction.corrected > 0) flag |= PageFlag.corrected;
    if (correction.corrected > 0 && correction.maxFlips === ecc.strength) flag |= PageFlag.atLimit;
    packData(layout, bytes, page * size, page * layout.pageSize);
    if (correction.lostSteps > 0) flag |= PageFlag.lost;
    else if (isBlank(words, page, layout.pageSize)) flag |= PageFlag.blank;
    flags[page] = flag;
  }
  return { bytes, flags, correctedBits, maxFlips };
}

function encodePages({ task, layout, pages, bytes }: DumpJob): DumpJobResult {
  const [ecc, size, words] = [new PageEcc(layout), rawPageSize(layout), new Int32Array(bytes.buffer)];
  const flags = new Uint8Array(pages);
  for (let page = pages - 1; page >= 0; page--) {
    const staysErased = task === "encode" && isBlank(words, page, layout.pageSize);
    spreadData(layout, bytes, page * layout.pageSize, page * size);
    if (staysErased) flags[page] = PageFlag.blank;
    else ecc.encode(bytes.subarray(page * size, (page + 1) * size));
  }
  return { bytes, flags, correctedBits: 0, maxFlips: 0 };
}

export const runDumpJob = (job: DumpJob): DumpJobResult =>
  job.task === "decode" ? decodePages(job) : encodePages(job);
