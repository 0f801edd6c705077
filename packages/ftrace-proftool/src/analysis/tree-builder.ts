import { ENTRY, elapsed, KIND_SHIFT, RECORD_WORDS, TIME_MASK } from "../format/trace-format.ts";
import { warnUnbalanced } from "./balance.ts";
import { type Profile, SKIPPED } from "./profile.ts";

export const MAX_DEPTH = 1024;
export const MAX_NODES = 1 << 21;
export const ROOT = 0;

/** A slot of the table of children is four words: the parent, the offset that was called, and the child. */
const SLOT_SHIFT = 2;

const hashOf = (parent: number, offset: number) => Math.imul(offset ^ Math.imul(parent, 0x85eb_ca6b), 0x9e37_79b1);

/**
 * Folds calls into a tree with one node for each distinct stack. Nodes are numbers, in the order of their first call.
 * `step` takes any record; `feed` handles the two common cases, a known call and a matching return, in a tight loop.
 */
export class TreeBuilder {
  size = 1;
  readonly parents: Int32Array;
  readonly funcs: Int32Array;
  /** Calls and self time, side by side. */
  readonly sums: Float64Array;
  /** Whether an exit has named another function than the innermost. */
  unbalanced = false;
  readonly #profile: Profile;
  readonly #stackNodes = new Int32Array(MAX_DEPTH + 1);
  readonly #stackOffsets = new Int32Array(MAX_DEPTH + 1);
  /** The self time that each running node had when it was entered. */
  readonly #stackSelf = new Float64Array(MAX_DEPTH + 1);
  #slotBits = 12;
  #slots = new Int32Array(1 << (this.#slotBits + SLOT_SHIFT));
  #depth = 0;
  /** Running calls that the limits kept out of the tree. */
  #hidden = 0;
  #time = 0;

  constructor(profile: Profile) {
    this.#profile = profile;
    // Untouched pages cost no memory, so these never need to grow.
    const most = Math.min(MAX_NODES, profile.trace.count + 1);
    this.parents = new Int32Array(most);
    this.funcs = new Int32Array(most);
    this.sums = new Float64Array(2 * most);
  }

  /** The nodes that are running, outermost first, each with the self time of that last call. */
  get running(): Map<number, number> {
    const nodes = [...this.#stackNodes.subarray(1, this.#depth + 1)];
    return new Map(nodes.map((node, i) => [node, (this.sums[2 * node + 1] ?? 0) - (this.#stackSelf[i + 1] ?? 0)]));
  }

  /** Takes a batch of raw records, the first of which has the index `first`. */
  feed(words: Int32Array, first: number): void {
    for (let i = this.#feedKnown(words, 0); i < words.length; i = this.#feedKnown(words, i + RECORD_WORDS)) {
      const [offset, flags, record] = [words[i] ?? 0, words[i + 2] ?? 0, first + i / RECORD_WORDS];
      const func = flags >>> KIND_SHIFT > ENTRY ? SKIPPED : this.#profile.resolve(offset, record);
      if (func !== SKIPPED) this.step(flags >>> KIND_SHIFT === ENTRY, func, offset, flags & TIME_MASK, record);
    }
  }

  /** Takes one entry or exit. `key` is any number that stands for the function. */
  step(entry: boolean, func: number, key: number, time: number, record: number): void {
    const node = this.#stackNodes[this.#depth] ?? ROOT;
    const passed = elapsed(this.#time, time);
    if (passed < 0) this.#profile.warn("time", record, `time goes back by ${-passed} microseconds`);
    this.sums[2 * node + 1] = (this.sums[2 * node + 1] ?? 0) + passed;
    this.#time = time;
    if (this.#hidden > 0) {
      this.#hidden += entry ? 1 : -1;
    } else if (entry) {
      this.#enter(node, func, key, record);
    } else if (node !== ROOT) {
      this.#depth--;
      if (this.funcs[node] === func) return;
      this.unbalanced = true;
      warnUnbalanced(this.#profile, record, func, this.funcs[node] ?? 0);
    }
  }

  /** Runs until a record needs `step`, and returns where that is. */
  #feedKnown(words: Int32Array, from: number): number {
    if (this.#hidden > 0) return from;
    const { sums } = this;
    const slots = this.#slots;
    const stackNodes = this.#stackNodes;
    const stackOffsets = this.#stackOffsets;
    const stackSelf = this.#stackSelf;
    const shift = 32 - this.#slotBits;
    const mask = slots.length - 1;
    let depth = this.#depth;
    let node = stackNodes[depth] as number;
    let last = this.#time;
    let i = from;
    for (; i < words.length; i += RECORD_WORDS) {
      const offset = words[i] as number;
      const flags = words[i + 2] as number;
      const time = flags & TIME_MASK;
      if (flags < 0 || time < last) break;
      let next: number;
      if (flags > TIME_MASK) {
        let slot = (hashOf(node, offset) >>> shift) << SLOT_SHIFT;
        while ((slots[slot] !== node || slots[slot + 1] !== offset) && slots[slot + 2] !== 0) slot = (slot + 4) & mask;
        next = slots[slot + 2] as number;
        if (next === 0) break;
        depth++;
        stackNodes[depth] = next;
        stackOffsets[depth] = offset;
        stackSelf[depth] = sums[2 * next + 1] as number;
        sums[2 * next] = (sums[2 * next] as number) + 1;
      } else {
        if (depth === 0 || stackOffsets[depth] !== offset) break;
        next = stackNodes[--depth] as number;
      }
      sums[2 * node + 1] = (sums[2 * node + 1] as number) + (time - last);
      last = time;
      node = next;
    }
    this.#depth = depth;
    this.#time = last;
    return i;
  }

  #enter(parent: number, func: number, key: number, record: number): void {
    const slot = this.#find(parent, key);
    let node = this.#slots[slot + 2] ?? 0;
    if (node === 0) {
      if (this.#depth === MAX_DEPTH || this.size === MAX_NODES) {
        const limit = this.#depth === MAX_DEPTH ? `a depth of ${MAX_DEPTH}` : `${MAX_NODES} distinct stacks`;
        this.#profile.warn("limit", record, `calls beyond ${limit} are counted as their caller's own time`);
        this.#hidden = 1;
        return;
      }
      node = this.size++;
      this.parents[node] = parent;
      this.funcs[node] = func;
      this.#fill(slot, parent, key, node);
      if (this.size >> (this.#slotBits - 1) > 0) this.#grow();
    }
    this.#depth++;
    this.#stackNodes[this.#depth] = node;
    this.#stackOffsets[this.#depth] = key;
    this.#stackSelf[this.#depth] = this.sums[2 * node + 1] ?? 0;
    this.sums[2 * node] = (this.sums[2 * node] ?? 0) + 1;
  }

  /** The slot of a child, or the empty one where it belongs. */
  #find(parent: number, key: number): number {
    const slots = this.#slots;
    let slot = (hashOf(parent, key) >>> (32 - this.#slotBits)) << SLOT_SHIFT;
    while (slots[slot + 2] && (slots[slot] !== parent || slots[slot + 1] !== key)) slot = (slot + 4) % slots.length;
    return slot;
  }

  #fill(slot: number, parent: number, key: number, node: number): void {
    this.#slots[slot] = parent;
    this.#slots[slot + 1] = key;
    this.#slots[slot + 2] = node;
  }

  #grow(): void {
    if (this.size === MAX_NODES) return;
    const old = this.#slots;
    this.#slotBits++;
    this.#slots = new Int32Array(2 * old.length);
    for (let slot = 0; slot < old.length; slot += 4) {
      const [parent, key, node] = [old[slot] ?? 0, old[slot + 1] ?? 0, old[slot + 2] ?? 0];
      if (node !== 0) this.#fill(this.#find(parent, key), parent, key, node);
    }
  }
}
