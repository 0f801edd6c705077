import { TIME_MASK } from "../format/trace-format.ts";
import { forEachBalancedCall } from "./balance.ts";
import type { Profile } from "./profile.ts";
import { ROOT, TreeBuilder } from "./tree-builder.ts";

/** All the calls of a function from one stack. Times are in microseconds. */
export interface Frame {
  readonly name: string;
  /** 0 for a function whose caller is not in the trace. */
  readonly depth: number;
  readonly calls: number;
  readonly self: number;
  readonly total: number;
  /** The part of `self` that belongs to a call still running when the trace ends. */
  readonly unfinished: number;
}

/** The frames of a trace. Each comes before those that it calls, and siblings are in the order of their first call. */
export type CallTree = Iterable<Frame>;

export interface CallTreeOptions {
  /** Whether to pair exits with entries by name when a trace is unbalanced. proftool does not; the default is to. */
  readonly repair?: boolean;
}

/** The same tree as `feed` builds from a balanced trace, by the plain route. */
export function buildRepaired(profile: Profile): TreeBuilder {
  const builder = new TreeBuilder(profile);
  forEachBalancedCall(profile, ({ entry, func, time, record }) => {
    builder.step(entry, func, func, time & TIME_MASK, record);
  });
  return builder;
}

function build(profile: Profile, repair: boolean): TreeBuilder {
  const builder = new TreeBuilder(profile);
  let first = 0;
  for (const words of profile.trace.batches()) {
    builder.feed(words, first);
    first += words.length / 3;
    if (repair && builder.unbalanced) return buildRepaired(profile);
  }
  return builder;
}

export function framesOf(profile: Profile, { size, parents, funcs, sums, running }: TreeBuilder): CallTree {
  const totals = new Float64Array(size);
  const firstChild = new Int32Array(size);
  const nextSibling = new Int32Array(size);
  for (let node = size - 1; node > ROOT; node--) {
    const parent = parents[node] ?? ROOT;
    totals[node] = (totals[node] ?? 0) + (sums[2 * node + 1] ?? 0);
    totals[parent] = (totals[parent] ?? 0) + (totals[node] ?? 0);
    nextSibling[node] = firstChild[parent] ?? 0;
    firstChild[parent] = node;
  }
  return {
    *[Symbol.iterator]() {
      for (let node = firstChild[ROOT] ?? ROOT, depth = 0; node !== ROOT; ) {
        yield {
          name: profile.nameOf(funcs[node] ?? 0),
          depth,
          calls: sums[2 * node] ?? 0,
          self: sums[2 * node + 1] ?? 0,
          total: totals[node] ?? 0,
          unfinished: running.get(node) ?? 0,
        };
        if (firstChild[node]) {
          node = firstChild[node] ?? ROOT;
          depth++;
          continue;
        }
        for (; node !== ROOT && !nextSibling[node]; depth--) node = parents[node] ?? ROOT;
        node = nextSibling[node] ?? ROOT;
      }
    },
  };
}

/** Every trace ends inside the command that stopped or saved it. One that ends anywhere else has lost its end. */
const ENDS_A_TRACE = /^(do_trace|trace|trace_set_enabled|trace_list_calls|create_call_list)$/;

function warnUnfinished(profile: Profile, { running, funcs }: TreeBuilder): void {
  const names = [...running.keys()].map((node) => profile.nameOf(funcs[node] ?? 0));
  if (names.length === 0 || names.some((name) => ENDS_A_TRACE.test(name))) return;
  const where = `the trace ends inside ${names.at(-1)}, ${names.length} calls deep`;
  profile.warn("unfinished", profile.trace.count, `${where}; if the buffer overflowed, \`trace stats\` says so`);
}

/** Reads the whole trace, keeping only one node for each distinct stack. */
export function buildCallTree(profile: Profile, { repair = true }: CallTreeOptions = {}): CallTree {
  const builder = build(profile, repair);
  warnUnfinished(profile, builder);
  return framesOf(profile, builder);
}
