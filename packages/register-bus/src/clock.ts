import type { Stateful } from "./state.ts";

/** Virtual time is counted in nanoseconds. */
export const MICROSECOND = 1e3;
export const MILLISECOND = 1e6;
export const SECOND = 1e9;

/** A reusable timer. A device saves `deadline` and restores it with `setAt`. */
export interface Alarm {
  /** When it will ring, or `Infinity`. */
  readonly deadline: number;
  /** Sets the time to ring, in place of any earlier setting. `Infinity` cancels. */
  setAt(time: number): void;
  setAfter(delay: number): void;
  cancel(): void;
}

interface Pending {
  deadline: number;
  readonly ring: () => void;
}

/** Time that passes only when told to. Idle time costs nothing. */
export class Clock implements Stateful<{ now: number }> {
  /** Hears of each wait that was given a name, when it ends. Boot traces get their driver operations from it. */
  onActivity: ((activity: string, duration: number) => void) | undefined;
  #now = 0;
  /** Latest first, so the next alarm is popped. Alarms with one deadline ring in the order they were set. */
  readonly #queue: Pending[] = [];
  #followers: readonly (() => void)[] = [];

  get now(): number {
    return this.#now;
  }

  /** When the next alarm rings, or `Infinity`. */
  get nextDeadline(): number {
    return this.#queue.at(-1)?.deadline ?? Infinity;
  }

  alarm(ring: () => void): Alarm {
    const queue = this.#queue;
    const setAt = (time: number) => {
      if (alarm.deadline !== Infinity) queue.splice(queue.lastIndexOf(alarm), 1);
      alarm.deadline = Math.max(time, this.#now);
      if (time !== Infinity)
        queue.splice(queue.findLastIndex((other) => other.deadline > alarm.deadline) + 1, 0, alarm);
    };
    const alarm: Alarm & Pending = {
      deadline: Infinity,
      ring,
      setAt,
      setAfter: (delay) => setAt(this.#now + delay),
      cancel: () => setAt(Infinity),
    };
    return alarm;
  }

  /**
   * Calls `catchUp` whenever time has moved and anything may look: before each alarm rings, and when `advance` ends.
   * It suits work that is continuous, such as a DMA transfer. Returns a function that stops it.
   */
  follow(catchUp: () => void): () => void {
    this.#followers = [...this.#followers, catchUp];
    return () => {
      this.#followers = this.#followers.filter((other) => other !== catchUp);
    };
  }

  /** Lets `duration` pass, ringing each alarm at its own time. `activity` says what for, such as `mmc_read`. */
  advance(duration: number, activity?: string): void {
    const end = this.#now + duration;
    for (let next = this.#queue.at(-1); next && next.deadline <= end; next = this.#queue.at(-1)) {
      if (next.deadline > this.#now && this.#followers.length > 0) {
        // A follower may set or cancel alarms, so the queue is looked at again.
        this.#moveTo(next.deadline);
        continue;
      }
      this.#queue.pop();
      this.#now = next.deadline;
      next.deadline = Infinity;
      next.ring();
    }
    // An alarm may itself have waited past the end.
    if (end > this.#now) this.#moveTo(end);
    if (activity) this.onActivity?.(activity, duration);
  }

  /** Skips from alarm to alarm until `done` holds or `timeout` has passed. Returns whether it holds. */
  waitFor(done: () => boolean, timeout: number, activity?: string): boolean {
    const end = this.#now + timeout;
    while (!done()) {
      const next = Math.min(this.nextDeadline, end);
      if (this.#now >= end || next === Infinity) return false;
      this.advance(next - this.#now, activity);
    }
    return true;
  }

  saveState(): { now: number } {
    return { now: this.#now };
  }

  /** Cancels every alarm, so restore the clock before the devices that use it. */
  restoreState({ now }: { now: number }): void {
    for (const alarm of this.#queue.splice(0)) alarm.deadline = Infinity;
    this.#now = now;
  }

  #moveTo(time: number): void {
    this.#now = time;
    for (const catchUp of this.#followers) catchUp();
  }
}
