import { type Code, control, i32, local } from "@dryboot/wasm-emit";
import { int } from "./block.ts";
import type { BlockPlan, RegionPlan } from "./discover.ts";

/** The blocks that start from `first` to `last`. */
export interface Loop {
  readonly first: number;
  readonly last: number;
  /** Blocks inside it, other than the first, that are reached from outside. */
  readonly sideDoors: Set<number>;
}

/** The local that holds the number of the entry to go to: a region's parameter. */
export const ENTRY = 0;

const holds = (loop: Loop, offset: number) => offset >= loop.first && offset <= loop.last;

/** The innermost loops that call nothing. No two of them overlap. */
function innerLoops(blocks: readonly BlockPlan[]): Loop[] {
  const candidates = blocks.flatMap(({ start: last, successors }) =>
    successors.filter((first) => first <= last).map((first): Loop => ({ first, last, sideDoors: new Set() })),
  );
  const byFirst = new Map<number, Loop>();
  for (const loop of candidates.sort((a, b) => a.last - a.first - (b.last - b.first))) {
    const overlaps = ({ first, last }: Loop) => first !== loop.first && first <= loop.last && last >= loop.first;
    if ([...byFirst.values()].some(overlaps) || blocks.some(({ start, calls }) => calls && holds(loop, start)))
      continue;
    byFirst.set(loop.first, loop);
  }
  return [...byFirst.values()];
}

/**
 * Turns free branches into WebAssembly's nested blocks and loops. Blocks stay in order of address, so a branch forward
 * leaves a `block`. An inner loop is a `loop`; a branch into its middle goes to its start with the target in a local,
 * and is passed on from there. Any other branch back goes through the choice of entry at the top.
 */
export class Structure {
  readonly #starts: readonly number[];
  readonly #entries: readonly number[];
  readonly #loops: readonly Loop[];
  readonly #wanted: number;

  /** `wanted` is the local for the target. It holds 0 at all other times. */
  constructor({ blocks, entries }: RegionPlan, wanted: number) {
    this.#starts = blocks.map(({ start }) => start);
    this.#entries = [...entries];
    this.#loops = innerLoops(blocks);
    this.#wanted = wanted;
  }

  loopAround(start: number): Loop | undefined {
    return this.#loops.find((loop) => holds(loop, start));
  }

  /** From the end of a block, or from -1 for the top. */
  branch(from: number, to: number): Code {
    const loop = this.loopAround(to);
    const inside = loop !== undefined && holds(loop, from);
    if (inside && to === loop.first) return control.br("inner loop");
    if (to <= from) return [local.set(ENTRY, int(this.#entries.indexOf(to))), control.br("top")];
    if (!loop || inside || to === loop.first) return control.br(to);
    loop.sideDoors.add(to);
    return [local.set(this.#wanted, int(to)), control.br(loop.first)];
  }

  /** Call it once all branches have been asked for. `prepare` gives what runs on every way into a loop. */
  assemble(body: (start: number) => Code, prepare: (loop: Loop) => Code): Code {
    let code = this.#chooseEntry(0, this.#entries.length);
    for (const start of this.#starts) {
      const loop = this.loopAround(start);
      if (loop && loop.first !== start) continue;
      code = [control.block(start, code), loop ? [prepare(loop), this.#loop(loop, body)] : body(start)];
    }
    return control.loop("top", code);
  }

  /** A binary search, which measures a little faster than a `br_table`. */
  #chooseEntry(low: number, high: number): Code {
    if (high - low === 1) return this.branch(-1, this.#entries[low] ?? 0);
    const middle = (low + high) >> 1;
    const below = control.if(i32.lt_u(local.get(ENTRY), int(middle)), this.#chooseEntry(low, middle));
    return [below, this.#chooseEntry(middle, high)];
  }

  #loop(loop: Loop, body: (start: number) => Code): Code {
    const wanted = local.get(this.#wanted);
    const doors = [...loop.sideDoors].map((door) =>
      control.if(i32.eq(wanted, int(door)), [local.set(this.#wanted, int(0)), control.br(door)]),
    );
    let code: Code = [doors.length > 0 ? control.if(wanted, doors) : [], body(loop.first)];
    for (const start of this.#starts) {
      if (start > loop.first && start <= loop.last) code = [control.block(start, code), body(start)];
    }
    return control.loop("inner loop", code);
  }
}
