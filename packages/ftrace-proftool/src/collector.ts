import { alignDown, type ByteOrder } from "@dryboot/bytes";
import {
  CALLS,
  type ChunkType,
  ENTRY,
  EXIT,
  encodeChunk,
  FORMATS,
  FUNCTIONS,
  KIND_SHIFT,
  RECORD_WORDS,
  recordSize,
  TEXT_BASE,
  TIME_MASK,
  type TraceEncoding,
  type TraceFormat,
} from "./format/trace-format.ts";

/** The room for a trace, as `CONFIG_TRACE_BUFFER_SIZE` and `CONFIG_TRACE_CALL_DEPTH_LIMIT` give it. */
export interface TraceBuffer {
  /** In bytes, of which a word for each function site goes to call counts. The default is 16 MiB. */
  readonly size?: number;
  /** Calls nested deeper than this are counted but not recorded. The default is 15. */
  readonly depthLimit?: number;
}

export interface CollectorOptions {
  /** The time in microseconds. */
  readonly now: () => number;
  /** The length of the program's code. */
  readonly textSize: number;
  readonly textBase?: number;
  /** The default is `versioned`. */
  readonly format?: TraceFormat;
  /** The default is `little`. */
  readonly byteOrder?: ByteOrder;
  /** The bytes in a pointer. The default is 8. */
  readonly wordSize?: 4 | 8;
  readonly buffer?: TraceBuffer;
  /** A buffer to use until `relocate`. */
  readonly early?: TraceBuffer;
}

export interface TraceStats {
  readonly sites: number;
  readonly calls: number;
  /** Calls of functions outside the text. */
  readonly untracked: number;
  /** Entries and exits in the buffer. */
  readonly records: number;
  /** Entries and exits that found the buffer full. */
  readonly dropped: number;
  /** Entries and exits below the depth limit. */
  readonly tooDeep: number;
  readonly maxDepth: number;
  readonly depthLimit: number;
  /** The records that the buffer can hold. */
  readonly capacity: number;
  /** Where they start in it, after the call counts. */
  readonly recordsOffset: number;
}

/** A chunk of a trace file, cut to the room that it was given. */
export interface TraceChunk {
  readonly bytes: Uint8Array;
  /** The size of the whole chunk. */
  readonly needed: number;
}

/** The size of the counters that U-Boot keeps at the start of the buffer, by word size. */
const BOOKKEEPING = { 4: 72, 8: 96 };

/** Records function entries and exits as U-Boot's trace library does. Functions are offsets from the start of the text. */
export class TraceCollector {
  /** `trace pause` and `trace resume`. */
  enabled = true;
  readonly encoding: TraceEncoding;
  readonly #options: CollectorOptions;
  readonly #legacy: boolean;
  readonly #siteSize: number;
  readonly #callsBySite = new Map<number, { count: number }>();
  #words = new Uint32Array(0);
  #counts = { calls: 0, untracked: 0, records: 0, dropped: 0, tooDeep: 0 };
  #depth = { now: 0, least: Infinity, most: 0 };
  #capacity = 0;
  #depthLimit = 0;

  constructor(options: CollectorOptions) {
    this.#options = options;
    this.encoding = { format: options.format ?? "versioned", byteOrder: options.byteOrder ?? "little" };
    this.#legacy = this.encoding.format !== "versioned";
    this.#siteSize = FORMATS[this.encoding.format].siteSize;
    this.#use(options.early ?? options.buffer);
  }

  enter(func: number, caller = 0): void {
    if (!this.enabled) return;
    this.#record(ENTRY, func, caller);
    const site = func - (func & (this.#siteSize - 1));
    if (site >= 0 && site < this.#options.textSize) {
      const calls = this.#callsBySite.get(site);
      if (calls) calls.count++;
      else this.#callsBySite.set(site, { count: 1 });
      this.#counts.calls++;
    } else {
      this.#counts.untracked++;
    }
    const depth = ++this.#depth.now;
    // Deliberate: older U-Boot's "maximum" is the last depth that it saw beyond the limit.
    if (depth > (this.#legacy ? this.#depthLimit : this.#depth.most)) this.#depth.most = depth;
  }

  exit(func: number, caller = 0): void {
    if (!this.enabled) return;
    // Deliberate: older U-Boot tests the limit before it steps out, so the deepest recorded calls get no exit.
    this.#record(EXIT, func, caller, this.#depth.now - (this.#legacy ? 0 : 1));
    if (--this.#depth.now < this.#depth.least) this.#depth.least = this.#depth.now;
  }

  /** Moves what the early buffer holds to the main one, and forgets what it dropped. */
  relocate(): void {
    this.#counts.dropped = 0;
    this.#use(this.#options.buffer);
  }

  /** Forgets everything, as `trace wipe` does. */
  wipe(): void {
    this.#callsBySite.clear();
    this.#counts = { calls: 0, untracked: 0, records: 0, dropped: 0, tooDeep: 0 };
    this.#depth = { now: 0, least: Infinity, most: 0 };
    this.#use(this.#options.buffer);
  }

  get stats(): TraceStats {
    const { least, most } = this.#depth;
    return {
      ...this.#counts,
      sites: this.#sites,
      maxDepth: most - (this.#legacy || least === Infinity ? 0 : least),
      depthLimit: this.#depthLimit,
      capacity: this.#capacity,
      recordsOffset: this.#recordsOffset,
    };
  }

  /** What `trace calls` writes: a trace file. */
  listCalls(room = Infinity): TraceChunk {
    return this.#chunk(CALLS, this.#words.subarray(0, this.#counts.records * RECORD_WORDS), room);
  }

  /** What `trace funclist` writes: how often each function was called. */
  listFunctions(room = Infinity): TraceChunk {
    const sites = [...this.#callsBySite].sort(([a], [b]) => a - b);
    return this.#chunk(FUNCTIONS, Uint32Array.from(sites.flatMap(([site, { count }]) => [site, count])), room);
  }

  get #sites(): number {
    return Math.floor(this.#options.textSize / this.#siteSize);
  }

  get #recordsOffset(): number {
    const { wordSize = 8 } = this.#options;
    return BOOKKEEPING[wordSize] + this.#sites * wordSize;
  }

  #use({ size = 16 << 20, depthLimit = 15 }: TraceBuffer = {}): void {
    const { textBase = 0 } = this.#options;
    const needed = this.#recordsOffset;
    if (size < needed) throw new RangeError(`a trace buffer of ${size} bytes is too small: ${needed} are needed`);
    this.#capacity = Math.floor((size - needed) / recordSize(CALLS));
    this.#depthLimit = depthLimit;
    if (this.#legacy) this.#store(textBase, 0, TEXT_BASE << KIND_SHIFT);
  }

  #record(kind: number, func: number, caller: number, depth = this.#depth.now): void {
    if (depth > this.#depthLimit) this.#counts.tooDeep++;
    else this.#store(func, caller, (kind << KIND_SHIFT) | (this.#options.now() & TIME_MASK));
  }

  #store(func: number, caller: number, flags: number): void {
    if (this.#counts.records >= this.#capacity) {
      this.#counts.dropped++;
      return;
    }
    const at = this.#counts.records++ * RECORD_WORDS;
    if (at === this.#words.length) {
      const larger = new Uint32Array(RECORD_WORDS * Math.min(this.#capacity, Math.max(16 * this.#counts.records, 64)));
      larger.set(this.#words);
      this.#words = larger;
    }
    this.#words[at] = func & -this.#siteSize;
    this.#words[at + 1] = caller & -this.#siteSize;
    this.#words[at + 2] = flags;
  }

  #chunk(type: ChunkType, words: Uint32Array, room: number): TraceChunk {
    const { headerSize } = FORMATS[this.encoding.format];
    const needed = headerSize + 4 * words.length;
    // Deliberate: U-Boot leaves out whatever would end on the last byte of the room.
    if (room <= headerSize) return { bytes: new Uint8Array(), needed };
    const kept = words.subarray(0, alignDown(room - headerSize - 1, recordSize(type)) / 4);
    return { bytes: encodeChunk(type, kept, this.encoding, this.#options.textBase), needed };
  }
}
