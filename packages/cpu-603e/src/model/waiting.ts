import type { Stateful } from "@dryboot/register-bus";
import type { Core } from "./core.ts";
import { Cell, REGISTERS_SIZE } from "./layout.ts";

/** The longest waiting loop, in instructions. */
const MAX_LENGTH = 200;
/** Cycles between looks for a waiting loop. The gap doubles after each look that finds none. */
const [MIN_GAP, MAX_GAP] = [512, 1 << 21];
/** Each read of a device or a timer brings the next look closer by this many cycles. */
const POLL_WEIGHT = 2048;

/** What a waiting loop reads. */
export type Polled = "device" | "device and time" | "time" | "memory";

export interface WaitingState {
  gap: number;
  /** When the next look is due, if nothing is polled. */
  due: number;
  /** How many cycles the last wait for a time took. */
  lastSkip: number;
}

/**
 * Skips loops that only wait. A loop waits if, with the timers held still, two turns of it leave every register and
 * every byte as it was: then nothing but the passing of time can end it.
 */
export class WaitingLoops implements Stateful<WaitingState> {
  #state: WaitingState = { gap: MIN_GAP, due: MIN_GAP, lastSkip: 0 };
  readonly #registers = new Int32Array(REGISTERS_SIZE / 4);
  readonly #core: Core;
  readonly #mayRun: () => boolean;
  #polls = 0;
  #limit = 0;

  /** `mayRun` says whether the instruction at `pc` may be run. */
  constructor(core: Core, mayRun: () => boolean) {
    this.#core = core;
    this.#mayRun = mayRun;
  }

  get nextLook(): number {
    const { deviceReads, timeReads } = this.#core.activity;
    this.#state.due -= (deviceReads + timeReads - this.#polls) * POLL_WEIGHT;
    this.#polls = deviceReads + timeReads;
    return this.#state.due;
  }

  /** Runs a few instructions, and if they wait, skips ahead as far as cycle `limit`. Returns what they wait for. */
  look(limit: number): Polled | undefined {
    const core = this.#core;
    this.#limit = limit;
    const { observer } = core;
    let awaited: Polled | undefined;
    try {
      awaited = this.#findAndSkip();
      return awaited;
    } finally {
      core.heldAt = core.memory.journal = undefined;
      core.observer = observer;
      const gap = awaited ? MIN_GAP : Math.min(2 * this.#state.gap, MAX_GAP);
      this.#polls = core.activity.deviceReads + core.activity.timeReads;
      this.#state = { lastSkip: this.#state.lastSkip, gap, due: core.cycles + gap };
    }
  }

  saveState(): WaitingState {
    return { ...this.#state, due: this.nextLook };
  }

  restoreState(state: WaitingState): void {
    this.#polls = this.#core.activity.deviceReads + this.#core.activity.timeReads;
    this.#state = { ...state };
  }

  #findAndSkip(): Polled | undefined {
    const core = this.#core;
    const rough = this.#turn();
    if (!rough) return undefined;
    core.heldAt = core.cycles;
    if (!this.#turn(rough)) return undefined;

    const [before, journal] = [{ ...core.activity }, this.#remember()];
    // Two turns, as a busy flash chip toggles a bit at each read.
    const path = this.#turn(rough) && this.#turn(rough);
    core.heldAt = core.memory.journal = undefined;
    if (!path || this.#registers.some((value, cell) => value !== core.regs.get(cell))) return undefined;
    if ([...journal].some(([offset, byte]) => core.memory.bytes[offset] !== byte)) return undefined;

    const timed = core.activity.timeReads > before.timeReads;
    if (core.activity.deviceReads > before.deviceReads) {
      this.#pollLessOften(path);
      return timed ? "device and time" : "device";
    }
    if (timed) return this.#seekLastMoment(path);
    core.cycles = Math.max(core.cycles, this.#limit);
    return "memory";
  }

  /** Runs until the core is back where it was. Returns the addresses on the way, if they were the `expected` ones. */
  #turn(expected?: readonly number[]): number[] | undefined {
    const core = this.#core;
    const { pc } = core;
    const [link, changes] = [core.regs.get(Cell.LR), core.activity.changes];
    const path: number[] = [];
    while (path.length < MAX_LENGTH && core.cycles < this.#limit && !core.pendingInterrupt && this.#mayRun()) {
      if (expected && expected[path.length] !== core.pc) break;
      path.push(core.pc);
      core.step();
      if (core.activity.changes !== changes || core.failure) break;
      if (core.pc === pc && core.regs.get(Cell.LR) === link) return path;
    }
    return undefined;
  }

  /** A device may change with no alarm, and a read of it cannot be taken back. So each gap is a small part of the wait. */
  #pollLessOften(path: readonly number[]): void {
    const core = this.#core;
    const start = core.cycles;
    do core.cycles += Math.max(0, Math.min(128 + Math.floor((core.cycles - start) / 8), this.#limit - core.cycles));
    while (this.#turn(path));
  }

  /** Tries the loop at later and later times, so that it ends when it would have. */
  #seekLastMoment(path: readonly number[]): "time" {
    const core = this.#core;
    const [start, changes] = [core.cycles, core.activity.changes];
    // A tracer must not hear of turns that are taken back.
    core.observer = undefined;
    // A long sleep is often many short waits of one length.
    const likely = this.#state.lastSkip - 8 * path.length;
    if (likely > 0) this.#tryLater(path, likely);
    for (let stride = 4 * path.length, growing = true; stride > path.length && core.activity.changes === changes; ) {
      growing = this.#tryLater(path, stride) && growing;
      stride = growing ? 2 * stride : Math.floor(stride / 2);
    }
    if (core.cycles + 8 * path.length < this.#limit) this.#state.lastSkip = core.cycles - start;
    return "time";
  }

  /** Skips some cycles and runs the loop. If it no longer waits, all of that is taken back. */
  #tryLater(path: readonly number[], stride: number): boolean {
    const core = this.#core;
    const [cycles, changes, journal] = [core.cycles, core.activity.changes, this.#remember()];
    core.cycles += stride;
    // A turn may start after the read of the time, and then only the next one acts on it.
    if (this.#turn(path) && this.#turn(path)) return true;
    if (core.activity.changes !== changes) return false;
    core.cycles = cycles;
    core.regs.cells.set(this.#registers);
    for (const [offset, byte] of journal) core.memory.bytes[offset] = byte;
    return false;
  }

  /** Copies the registers, and starts a journal of stores. */
  #remember(): Map<number, number> {
    this.#registers.set(this.#core.regs.cells);
    this.#core.memory.journal = new Map();
    return this.#core.memory.journal;
  }
}
