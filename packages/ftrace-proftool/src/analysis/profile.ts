import { hex } from "@dryboot/bytes";
import type { FunctionFilter } from "../format/filters.ts";
import type { MapSymbol } from "../format/system-map.ts";
import type { TraceFile, TraceWarning } from "../format/trace-file.ts";
import { ENTRY, elapsed, FORMATS, KIND_SHIFT, RECORD_WORDS, TIME_MASK } from "../format/trace-format.ts";

export interface ProfileOptions {
  readonly filters?: readonly FunctionFilter[];
  /** What warnings call the map. */
  readonly mapName?: string;
}

/** One entry or exit. Functions are indexes in the map. */
export interface Call {
  entry: boolean;
  func: number;
  /** An offset in the text. */
  caller: number;
  /** In microseconds, counting on where the board's counter wraps. */
  time: number;
  /** The index in the trace. */
  record: number;
}

/** What `resolve` gives for a function that is filtered out or not in the map. */
export const SKIPPED = -1;

/** A map is from another build if it lacks more than this share of the functions that ran. */
const WRONG_MAP_SHARE = 0.05;
/** Bounds the memory that a file of noise can take. */
const MAX_REMEMBERED = 1 << 20;

/** A trace with the names of its functions. The reports and writers all take one. */
export class Profile {
  readonly trace: TraceFile;
  readonly symbols: readonly MapSymbol[];
  readonly #options: ProfileOptions;
  readonly #siteSize: number;
  readonly #sites: Float64Array;
  readonly #resolved = new Map<number, number>();
  readonly #warnings = new Map<TraceWarning["kind"], TraceWarning>();
  #unknown: { count: number; func: number; record: number } | undefined;

  constructor(trace: TraceFile, symbols: readonly MapSymbol[], options: ProfileOptions = {}) {
    this.trace = trace;
    this.symbols = symbols;
    this.#options = options;
    this.#siteSize = FORMATS[trace.format].siteSize;
    // Offsets count from the first function of the map.
    const start = symbols[0]?.address ?? 0n;
    this.#sites = new Float64Array(symbols.map(({ address }) => Math.floor(Number(address - start) / this.#siteSize)));
  }

  /** What has been found wrong so far: the first of each kind. Read it after the reports have been made. */
  get warnings(): TraceWarning[] {
    return [...this.trace.warnings, ...this.#mapWarning(), ...this.#warnings.values()];
  }

  /** @internal */
  warn(kind: TraceWarning["kind"], record: number, message: string): void {
    if (!this.#warnings.has(kind)) this.#warnings.set(kind, { kind, message, offset: this.trace.offsetOf(record) });
  }

  nameOf(func: number): string {
    return this.symbols[func]?.name ?? "";
  }

  /** @internal The function that starts at an offset, or `SKIPPED`. */
  resolve(offset: number, record: number): number {
    const known = this.#resolved.get(offset);
    if (known !== undefined) return known;
    const found = this.#search(offset, 0, this.#sites.length, true);
    const verdict = this.#options.filters?.findLast(({ pattern }) => pattern.test(this.nameOf(found)));
    const func = verdict?.include === false ? SKIPPED : found;
    if (this.#resolved.size >= MAX_REMEMBERED) return func;
    this.#resolved.set(offset, func);
    if (found === SKIPPED) {
      this.#unknown ??= { count: 0, func: offset >>> 0, record };
      this.#unknown.count++;
    }
    return func;
  }

  /** The function that holds an offset. As in proftool, that is never the last of the map. */
  containing(offset: number): number {
    return this.#search(offset, 0, this.#sites.length - 1, false);
  }

  /** Visits the entries and exits of the functions that are known and included. The object is reused. */
  forEachCall(visit: (call: Readonly<Call>) => void): void {
    const call: Call = { entry: false, func: 0, caller: 0, time: 0, record: -1 };
    let last = 0;
    for (const words of this.trace.batches()) {
      for (let i = 0; i < words.length; i += RECORD_WORDS) {
        const flags = words[i + 2] ?? 0;
        call.record++;
        if (flags >>> KIND_SHIFT > ENTRY) continue;
        call.func = this.resolve(words[i] ?? 0, call.record);
        if (call.func === SKIPPED) continue;
        const step = elapsed(last, flags & TIME_MASK);
        if (step < 0) this.warn("time", call.record, `time goes back by ${-step} microseconds`);
        last = flags & TIME_MASK;
        call.time += step;
        call.entry = flags >>> KIND_SHIFT === ENTRY;
        call.caller = words[i + 1] ?? 0;
        visit(call);
      }
    }
  }

  /** Several names may share a site. Halving the range as proftool does picks the same one. */
  #search(offset: number, from: number, to: number, exact: boolean): number {
    const site = Math.floor((offset >>> 0) / this.#siteSize);
    let [low, high] = [from, to];
    while (high - low > (exact ? 0 : 1)) {
      const middle = (low + high) >> 1;
      const here = this.#sites[middle] ?? 0;
      if (here === site) return middle;
      if (here > site) high = middle;
      else low = exact ? middle + 1 : middle;
    }
    return exact ? SKIPPED : low;
  }

  #mapWarning(): TraceWarning[] {
    if (!this.#unknown) return [];
    const { count, func, record } = this.#unknown;
    const map = this.#options.mapName ?? "the map";
    const first = hex((this.symbols[0]?.address ?? 0n) + BigInt(func));
    const lacks = `lacks ${count} of the ${this.#resolved.size} functions that ran, the first at 0x${first}`;
    const offset = this.trace.offsetOf(record);
    return count > Math.max(1, WRONG_MAP_SHARE * this.#resolved.size)
      ? [{ kind: "wrong-map", message: `${map} is from another build: it ${lacks}`, offset }]
      : [{ kind: "unknown", message: `${map} ${lacks}; their records were skipped`, offset }];
  }
}
