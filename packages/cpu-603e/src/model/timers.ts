const WRAP = 2 ** 32;

export interface TimersState {
  /** The time base held `upper` and `lower` at tick `setAt`. */
  upper: number;
  lower: number;
  setAt: number;
  /** The tick at which the decrementer next goes from 0 to -1. */
  expiry: number;
  decrementerPending: boolean;
}

/** The time base and the decrementer. They are worked out from the count of core cycles when they are asked for. */
export class Timers {
  state: TimersState = { upper: 0, lower: 0, setAt: 0, expiry: WRAP, decrementerPending: false };
  readonly #cyclesPerTick: number;

  constructor(cyclesPerTick: number) {
    this.#cyclesPerTick = cyclesPerTick;
  }

  /** The first cycle at which the decrementer has run out. */
  get deadline(): number {
    const cycle = Math.ceil(this.state.expiry * this.#cyclesPerTick);
    return this.#tick(cycle) < this.state.expiry ? cycle + 1 : cycle;
  }

  timeBase(half: "upper" | "lower", cycle: number): number {
    const lower = this.state.lower + this.#tick(cycle) - this.state.setAt;
    return (half === "lower" ? lower : this.state.upper + Math.floor(lower / WRAP)) >>> 0;
  }

  setTimeBase(half: "upper" | "lower", cycle: number, value: number): void {
    const now = { upper: this.timeBase("upper", cycle), lower: this.timeBase("lower", cycle) };
    Object.assign(this.state, now, { [half]: value >>> 0, setAt: this.#tick(cycle) });
  }

  decrementer(cycle: number): number {
    return (this.state.expiry - 1 - this.#tick(cycle)) | 0;
  }

  /** Any change of the top bit from 0 to 1 asks for the exception, even one that a write makes. */
  setDecrementer(cycle: number, value: number): void {
    if (value < 0 && this.decrementer(cycle) >= 0) this.state.decrementerPending = true;
    this.state.expiry = this.#tick(cycle) + (value >>> 0) + 1;
  }

  catchUp(cycle: number): void {
    while (this.#tick(cycle) >= this.state.expiry) {
      this.state.decrementerPending = true;
      this.state.expiry += WRAP;
    }
  }

  #tick(cycle: number): number {
    return Math.floor(cycle / this.#cyclesPerTick);
  }
}
