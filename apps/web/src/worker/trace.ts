import { InputError } from "@dryboot/bytes";
import {
  buildCallTree,
  type CallTree,
  type Frame,
  type FunctionTime,
  functionTimes,
  openTrace,
  Profile,
  parseSystemMap,
  writeFlameGraph,
  writeFoldedStacks,
  writePerfetto,
} from "@dryboot/ftrace-proftool";
import { collect, openFile, readFile } from "./sources.ts";

/** A frame narrower than this share of the graph is not drawn until it is zoomed in on. */
const NARROWEST = 1 / 1000;
const MAX_ROWS = 128;
const LISTED_FUNCTIONS = 15;

/** A frame in its place. `left` and `width` are shares of the graph. */
export interface PlacedFrame extends Frame {
  readonly id: number;
  readonly left: number;
  readonly width: number;
  readonly matches: boolean;
}

export interface FlameView {
  /** The frames that lead to the one zoomed in on, then that one, then what it calls. */
  readonly frames: readonly PlacedFrame[];
  /** The time in functions that match the search, in microseconds. Nested matches count once. */
  readonly matched: number;
}

export interface TraceSummary {
  readonly records: number;
  readonly total: number;
  readonly warnings: readonly string[];
  readonly slowest: readonly FunctionTime[];
}

/** A trace with its map. The page is sent only the frames that it can draw. */
export class Trace {
  #open: { profile: Profile; tree: CallTree } | undefined;
  /** In the order of a walk from the root, which stands for the whole trace. */
  #frames: Frame[] = [];

  open(calls: File, map: File): TraceSummary {
    const symbols = parseSystemMap(readFile(map), map.name);
    const profile = new Profile(openTrace(openFile(calls)), symbols, { mapName: map.name });
    const tree = buildCallTree(profile);
    const frames = Array.from(tree, (frame) => ({ ...frame, depth: frame.depth + 1 }));
    const total = frames.reduce((sum, frame) => sum + (frame.depth === 1 ? frame.total : 0), 0);
    this.#open = { profile, tree };
    this.#frames = [{ name: "all", depth: 0, calls: 1, self: 0, total, unfinished: 0 }, ...frames];
    return {
      records: profile.trace.count,
      total,
      warnings: profile.warnings.map(({ message }) => message),
      slowest: functionTimes(tree)
        .filter(({ self }) => self > 0)
        .slice(0, LISTED_FUNCTIONS),
    };
  }

  view(focus: number, search: string): FlameView {
    const top = this.#frames[focus];
    if (!top) throw new InputError("no trace is open");
    const wanted = search.trim().toLowerCase();
    const matches = ({ name, depth }: Frame) => wanted !== "" && depth > 0 && name.toLowerCase().includes(wanted);
    const frames: PlacedFrame[] = [];
    for (let id = focus, depth = top.depth; depth >= 0; id--) {
      const frame = this.#frames[id];
      if (frame?.depth !== depth) continue;
      frames.unshift({ ...frame, id, left: 0, width: 1, matches: matches(frame) });
      depth--;
    }

    /** At each depth below the focus, where the next frame starts. */
    const starts = [0, 0];
    let [matched, insideMatch] = matches(top) ? [top.total, top.depth] : [0, Infinity];
    for (let id = focus + 1, frame = this.#frames[id]; frame && frame.depth > top.depth; frame = this.#frames[++id]) {
      const [row, width] = [frame.depth - top.depth, frame.total / (top.total || 1)];
      const left = starts[row] ?? 0;
      [starts[row], starts[row + 1]] = [left + width, left];
      if (frame.depth <= insideMatch) {
        insideMatch = matches(frame) ? frame.depth : Infinity;
        if (matches(frame)) matched += frame.total;
      }
      if (width >= NARROWEST && row <= MAX_ROWS) frames.push({ ...frame, id, left, width, matches: matches(frame) });
    }
    return { frames, matched };
  }

  export(format: "html" | "folded" | "perfetto"): Promise<File> {
    if (!this.#open) throw new InputError("no trace is open");
    const { profile, tree } = this.#open;
    if (format === "html") return collect("flame.html", (sink) => writeFlameGraph(tree, sink));
    if (format === "folded") return collect("stacks.folded", (sink) => writeFoldedStacks(tree, "timing", sink));
    return collect("trace.json", (sink) => writePerfetto(profile, sink));
  }
}
