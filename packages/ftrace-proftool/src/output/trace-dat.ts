import type { ByteSink } from "@dryboot/bytes";
import { forEachBalancedCall, warnUnbalanced } from "../analysis/balance.ts";
import type { Call, Profile } from "../analysis/profile.ts";
import { ENTRY, EXIT, KIND_SHIFT, RECORD_WORDS } from "../format/trace-format.ts";
import { EVENT_IDS, PAGE_HEADER_SIZE, PAGE_SIZE, PID, traceDatHeader } from "./trace-dat-header.ts";

const MAX_TIME_STEP = 2 ** 27 - 1;
const PAGES_PER_WRITE = 64;

/** Packs events into the pages of Linux's ring buffer. */
class Pages {
  count = 0;
  readonly view = new DataView(new ArrayBuffer(PAGES_PER_WRITE * PAGE_SIZE));
  readonly #sink: ByteSink | undefined;
  #page = -PAGE_SIZE;
  #used = PAGE_SIZE;
  #time = 0;

  constructor(sink?: ByteSink) {
    this.#sink = sink;
  }

  /** Starts an event, and returns where in `view` its own `size` bytes go. */
  add(id: number, size: number, time: number): number {
    const length = 12 + size;
    // A page starts with a full time, which also serves for a step that an event cannot hold.
    if (this.#used + length > PAGE_SIZE || time < this.#time || time - this.#time > MAX_TIME_STEP) this.#turn(time);
    const at = this.#page + this.#used;
    this.view.setUint32(at, ((time - this.#time) << 5) | ((length - 4) / 4), true);
    this.view.setUint16(at + 4, id, true);
    this.view.setUint32(at + 8, PID, true);
    this.#used += length;
    this.#time = time;
    this.view.setUint32(this.#page + 8, this.#used - PAGE_HEADER_SIZE, true);
    return at + 12;
  }

  setUint64(at: number, value: number): void {
    this.view.setUint32(at, value, true);
    this.view.setUint32(at + 4, Math.floor(value / 2 ** 32), true);
  }

  flush(): void {
    const bytes = new Uint8Array(this.view.buffer, 0, this.#page + PAGE_SIZE);
    this.#sink?.write(bytes);
    bytes.fill(0);
    this.#page = -PAGE_SIZE;
  }

  #turn(time: number): void {
    if (this.#page + PAGE_SIZE === this.view.byteLength) this.flush();
    this.count++;
    this.#page += PAGE_SIZE;
    this.#used = PAGE_HEADER_SIZE;
    this.#time = time;
    this.setUint64(this.#page, time);
  }
}

const addressOf = (profile: Profile, func: number) => profile.symbols[func]?.address ?? 0n;

function addFunctionEvents(profile: Profile, pages: Pages): void {
  profile.forEachCall(({ func, caller, time }) => {
    const at = pages.add(EVENT_IDS.function, 16, time);
    pages.view.setBigUint64(at, addressOf(profile, func), true);
    pages.view.setBigUint64(at + 8, addressOf(profile, profile.containing(caller)), true);
  });
}

/** How many calls were running when the trace began, as far as their exits show. */
function startingDepth({ trace }: Profile): number {
  let [depth, least] = [0, 0];
  for (const words of trace.batches()) {
    for (let i = 2; i < words.length; i += RECORD_WORDS) {
      const kind = (words[i] ?? 0) >>> KIND_SHIFT;
      if (kind === ENTRY) depth++;
      else if (kind === EXIT) least = Math.min(least, --depth);
    }
  }
  return -least;
}

function addGraphEvents(profile: Profile, pages: Pages): void {
  const [funcs, starts]: [number[], number[]] = [[], []];
  // The legacy formats lose exits at the depth limit, and no proftool has drawn a graph from them to agree with.
  const repair = profile.trace.format !== "versioned";
  let depth = repair ? 0 : startingDepth(profile);
  const add = ({ entry, func, time, record }: Readonly<Call>) => {
    const at = pages.add(entry ? EVENT_IDS.funcgraph_entry : EVENT_IDS.funcgraph_exit, entry ? 12 : 32, time);
    pages.view.setBigUint64(at, addressOf(profile, func), true);
    // Deliberate: proftool gives an exit the depth inside the function.
    pages.view.setInt32(at + 8, entry ? depth++ : depth--, true);
    if (entry) {
      funcs.push(func);
      starts.push(time);
      return;
    }
    const open = funcs.pop() ?? func;
    if (open !== func) warnUnbalanced(profile, record, func, open);
    pages.setUint64(at + 24, (time - (starts.pop() ?? time)) * 1000);
  };
  if (repair) forEachBalancedCall(profile, add);
  else profile.forEachCall(add);
}

/** A trace.dat file for trace-cmd and KernelShark, as `dump-ftrace` writes since 2023.04. */
export function writeTraceDat(profile: Profile, style: "function" | "funcgraph", sink: ByteSink): void {
  const addEvents = style === "function" ? addFunctionEvents : addGraphEvents;
  // The header holds the number of pages, and a sink cannot seek, so the first pass only counts them.
  const trial = new Pages();
  addEvents(profile, trial);
  sink.write(traceDatHeader(profile.symbols, trial.count));
  const pages = new Pages(sink);
  addEvents(profile, pages);
  pages.flush();
}
