import { type Code, control, i32, local } from "@dryboot/wasm-emit";
import { int } from "./block.ts";
import type { BlockPlan } from "./discover.ts";

/** The blocks that start from `first` to `last`. */
interface Loop {
  readonly first: number;
  last: number;
  /** Blocks inside it, other than the first, that are reached from outside. */
  readonly sideDoors: Set<number>;
}

const holds = (loop: Loop, offset: number) => offset >= loop.first && offset <= loop.last;

/**
 * Turns free branches into WebAssembly's nested blocks and loops. Blocks stay in order of address: a branch forward
 * leaves a `block`, and a branch back restarts a `loop`. A branch into the middle of a loop goes to its start with the
 * target in a local, and is passed on from there.
 */
export class Structure {
  readonly #starts: readonly number[];
  /** Outer loops come before the loops inside them. */
  readonly #loops: Loop[] = [];
  readonly #wanted: number;

  /** `wanted` is the local for the target. It holds 0 at all other times. */
  constructor(blocks: readonly BlockPlan[], wanted: number) {
    this.#starts = blocks.map(({ start }) => start);
    this.#wanted = wanted;
    const lasts = new Map<number, number>();
    for (const { start, successors } of blocks) for (const to of successors) if (to <= start) lasts.set(to, start);
    for (const [first, last] of [...lasts].sort(([a], [b]) => b - a)) {
      const loop: Loop = { first, last, sideDoors: new Set() };
      for (const inner of this.#loops) if (holds(loop, inner.first)) loop.last = Math.max(loop.last, inner.last);
      this.#loops.unshift(loop);
    }
  }

  /** From the end of a block, or from -1 for the start of the function. */
  branch(from: number, to: number): Code {
    if (to <= from) return control.br(`loop ${to}`);
    const entered = this.#loops.find((loop) => holds(loop, to) && !holds(loop, from));
    if (!entered || entered.first === to) return control.br(to);
    entered.sideDoors.add(to);
    return [local.set(this.#wanted, int(to)), control.br(entered.first)];
  }

  /** Call it once all branches have been asked for. `head` runs first. */
  assemble(head: Code, bodies: ReadonlyMap<number, Code>): Code {
    return this.#scope(head, this.#starts, bodies);
  }

  #scope(head: Code, starts: readonly number[], bodies: ReadonlyMap<number, Code>): Code {
    let [code, covered] = [head, -1];
    for (const start of starts) {
      if (start <= covered) continue;
      const loop = this.#loops.find(({ first }) => first === start);
      code = [control.block(start, code), loop ? this.#loop(loop, bodies) : (bodies.get(start) ?? [])];
      covered = loop?.last ?? start;
    }
    return code;
  }

  #loop(loop: Loop, bodies: ReadonlyMap<number, Code>): Code {
    const wanted = local.get(this.#wanted);
    const doors = [...loop.sideDoors].map((door) =>
      control.if(i32.eq(wanted, int(door)), [local.set(this.#wanted, int(0)), this.branch(loop.first, door)]),
    );
    const head = [doors.length > 0 ? control.if(wanted, doors) : [], bodies.get(loop.first) ?? []];
    const rest = this.#starts.filter((start) => start > loop.first && start <= loop.last);
    return control.loop(`loop ${loop.first}`, this.#scope(head, rest, bodies));
  }
}
