/** After this many laps with nothing looking on, a ring is taken to repeat itself exactly. */
const SETTLING_LAPS = 16;
/** Or after two laps, once they have taken this many nanoseconds. */
const SETTLING_TIME = 50e6;

/** Notices that a chain has become a ring (Brent's method), so that whole laps of it can be skipped. */
export class Ring {
  #marker = -1;
  #markedAt = 0;
  #steps = 0;
  #limit = 1;
  #laps = 0;
  #lapsSince = 0;
  /** When the chain was first seen to repeat. */
  #foundAt = Infinity;

  /** Says that something else may have run, and changed what the ring copies. */
  disturb(time: number): void {
    this.#laps = 0;
    this.#lapsSince = time;
  }

  /** Notes a descriptor fetch at `time`. Returns the nanoseconds of whole laps to skip, short of `now`. */
  visit(descriptor: number, time: number, now: number): number {
    if (descriptor !== this.#marker) {
      if (++this.#steps < this.#limit) return 0;
      // A marker that a whole lap has not met again is no longer on the chain.
      [this.#marker, this.#markedAt, this.#steps, this.#limit] = [descriptor, time, 0, 2 * this.#limit];
      [this.#laps, this.#foundAt] = [0, Infinity];
      return 0;
    }
    const lap = time - this.#markedAt;
    this.#foundAt = Math.min(this.#foundAt, time);
    this.#laps++;
    const settled = this.#laps >= SETTLING_LAPS || (this.#laps > 2 && time - this.#lapsSince >= SETTLING_TIME);
    const skipped = settled ? Math.floor((now - time) / lap) * lap : 0;
    [this.#markedAt, this.#steps] = [time + skipped, 0];
    return skipped;
  }

  /** How long the channel may go without an alarm. The longer a ring has run untouched, the less it is watched. */
  slack(now: number): number {
    return Math.floor(Math.max(0, now - this.#foundAt) / SETTLING_LAPS);
  }
}
