import type { Clock, Stateful } from "@dryboot/register-bus";

export interface TimerState {
  /** When the count first reaches zero, on the present schedule. `Infinity` while it is inhibited. */
  origin: number;
  period: number;
  /** The toggle bit before `origin`. */
  toggle: number;
  /** The count while it is inhibited. */
  frozen: number;
}

const stopped = (): TimerState => ({ origin: Infinity, period: 0, toggle: 0, frozen: 0 });

/** A down-counter that reloads itself. It is a schedule, not a process, so it costs nothing until someone looks. */
export class Timer implements Stateful<TimerState> {
  readonly #clock: Clock;
  readonly #tick: number;
  readonly #watchers: (() => void)[] = [];
  #state = stopped();

  /** `tick` is the nanoseconds of one count. */
  constructor(clock: Clock, tick: number) {
    this.#clock = clock;
    this.#tick = tick;
  }

  get count(): number {
    const { now } = this.#clock;
    const next = this.expiryAfter(now);
    return next === Infinity ? this.#state.frozen : Math.round((next - now) / this.#tick + 0.499);
  }

  get toggle(): number {
    return (this.#state.toggle + this.#expiries(this.#clock.now)) % 2;
  }

  /** The first time after `time` at which the count reaches zero, or `Infinity`. */
  expiryAfter(time: number): number {
    const { origin, period } = this.#state;
    if (time < origin) return origin;
    return period === 0 ? Infinity : Math.max(Math.ceil(origin + this.#expiries(time) * period), Math.floor(time) + 1);
  }

  /** Calls `listener` whenever the schedule changes. */
  watch(listener: () => void): void {
    this.#watchers.push(listener);
  }

  /** Takes a write of the base count register. A running timer finishes its count before it uses a new base. */
  program(base: number, inhibited: boolean, wasInhibited: boolean): void {
    const { now } = this.#clock;
    const period = base * this.#tick;
    const next = wasInhibited ? Infinity : this.expiryAfter(now);
    const origin = next === Infinity && base > 0 ? Math.ceil(now + period) : next;
    this.restoreState(
      inhibited
        ? { ...stopped(), toggle: this.toggle, frozen: this.count }
        : { origin, period, toggle: wasInhibited ? 0 : this.toggle, frozen: 0 },
    );
    for (const listener of this.#watchers) listener();
  }

  saveState(): TimerState {
    return { ...this.#state };
  }

  restoreState(state: TimerState): void {
    this.#state = { ...state };
  }

  #expiries(time: number): number {
    const { origin, period } = this.#state;
    if (time < origin) return 0;
    return period === 0 ? 1 : Math.floor((time - origin) / period) + 1;
  }
}
