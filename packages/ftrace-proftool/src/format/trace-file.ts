import { type ByteSource, InputError, isFilledWith, readAt, readUint, swapBytes } from "@dryboot/bytes";
import {
  CALLS,
  decodeHeader,
  ENTRY,
  elapsed,
  FORMATS,
  KIND_SHIFT,
  RECORD_WORDS,
  recordSize,
  TEXT_BASE,
  TIME_MASK,
  type TraceEncoding,
  type TraceFormat,
} from "./trace-format.ts";

/** Something wrong with a trace that did not stop it being read. */
export interface TraceWarning {
  readonly kind: "cut" | "trailing" | "unbalanced" | "unfinished" | "time" | "limit" | "unknown" | "wrong-map";
  readonly message: string;
  /** In the trace file. */
  readonly offset: number;
}

/** The calls in a trace file. They are read on demand, so a trace of any size takes little memory. */
export interface TraceFile extends TraceEncoding {
  readonly name: string | undefined;
  /** The number of records. */
  readonly count: number;
  readonly warnings: readonly TraceWarning[];
  offsetOf(record: number): number;
  /** The records, three words each: function, caller, flags. Every batch uses the same buffer. */
  batches(): Generator<Int32Array>;
}

/** What a file holds if it has a certain encoding. */
interface Reading extends TraceEncoding {
  start: number;
  count: number;
  /** Where the chunks end. */
  end: number;
  warning?: TraceWarning;
}

const RECORD = recordSize(CALLS);
/** Small enough to stay in the processor's cache between the read and the analysis. */
const BATCH_RECORDS = 1 << 14;
const SAMPLE_RECORDS = 256;
const MAX_CHUNKS = 1024;
const HOST_ORDER = new Uint8Array(Uint16Array.of(1).buffer)[0] ? "little" : "big";

/** Each `trace calls` writes all that has been collected, so only the last chunk of calls counts. */
function follow(source: ByteSource, encoding: TraceEncoding): Reading | undefined {
  const { headerSize } = FORMATS[encoding.format];
  let reading: Reading | undefined;
  for (let at = 0, chunks = 0; at + headerSize <= source.size && chunks < MAX_CHUNKS; chunks++) {
    const header = decodeHeader(readAt(source, at, headerSize), encoding);
    if (!header) break;
    const start = at + headerSize;
    at = start + header.count * recordSize(header.type);
    if (header.type === CALLS) {
      const count = Math.min(header.count, Math.floor((source.size - start) / RECORD));
      const cut = count < header.count;
      if (!reading || (count > 0 && !cut) || count > reading.count) reading = { ...encoding, start, count, end: at };
      const message = `the trace is cut short: it holds ${count} of its ${header.count} records`;
      if (cut) reading.warning = { kind: "cut", message, offset: start + count * RECORD };
    }
    if (reading && header.count > 0) reading.end = Math.min(at, source.size);
  }
  if (reading && !isFilledWith(readAt(source, reading.end, Math.min(source.size - reading.end, 4096)), 0)) {
    const message = `the ${source.size - reading.end} bytes after the trace were ignored`;
    reading.warning ??= { kind: "trailing", message, offset: reading.end };
  }
  return reading;
}

/** The headers of the formats can pass for each other, so the first records decide: aligned offsets, and time that runs on. */
function credibility(source: ByteSource, { start, count, end, format, byteOrder }: Reading): number {
  if (count === 0) return end === source.size || isFilledWith(readAt(source, end, 1), 0) ? 0.5 : 0;
  const sample = readAt(source, start, Math.min(count, SAMPLE_RECORDS) * RECORD);
  let [score, last] = [end === source.size ? 1 : 0, 0];
  for (let at = 0; at < sample.length; at += RECORD) {
    const [func = 0, caller = 0, flags = 0] = [0, 4, 8].map((word) => readUint(sample, at + word, 4, byteOrder));
    const kind = flags >>> KIND_SHIFT;
    if (kind === TEXT_BASE && format !== "versioned" && caller === 0) {
      score++;
      continue;
    }
    const aligned = (func | caller) % FORMATS[format].siteSize === 0;
    score += aligned && kind <= ENTRY && elapsed(last, flags & TIME_MASK) >= 0 ? 1 + kind : -2;
    last = flags & TIME_MASK;
  }
  return score;
}

/** Opens what `trace calls` wrote, in any of its formats and either byte order. */
export function openTrace(source: ByteSource): TraceFile {
  let [best, bestScore]: [Reading | undefined, number] = [undefined, 0];
  for (const format of Object.keys(FORMATS) as TraceFormat[]) {
    for (const byteOrder of ["little", "big"] as const) {
      const reading = follow(source, { format, byteOrder });
      const score = reading ? credibility(source, reading) : 0;
      if (score > bestScore) [best, bestScore] = [reading, score];
    }
  }
  if (!best) throw new InputError("expected the calls that `trace calls` writes", { file: source.name, offset: 0 });
  const { format, byteOrder, start, count, warning } = best;
  return {
    name: source.name,
    format,
    byteOrder,
    count,
    warnings: warning ? [warning] : [],
    offsetOf: (record) => start + record * RECORD,
    *batches() {
      const buffer = new Int32Array(Math.min(count, BATCH_RECORDS) * RECORD_WORDS);
      for (let done = 0; done < count; done += BATCH_RECORDS) {
        const words = buffer.subarray(0, (count - done) * RECORD_WORDS);
        source.readInto(start + done * RECORD, new Uint8Array(words.buffer, 0, words.byteLength));
        if (byteOrder !== HOST_ORDER) swapWords(words);
        yield words;
      }
    },
  };
}

function swapWords(words: Int32Array): void {
  for (let i = 0; i < words.length; i++) words[i] = swapBytes(words[i] ?? 0, 4);
}
