import { type Alarm, type Clock, MILLISECOND } from "@dryboot/register-bus";

export interface WatchdogSpec {
  /** Its node in the device tree, such as `watchdog@1c20ca0`. */
  readonly name: string;
  /** The longest timeout that its counter holds, in seconds. A longer one is cut to this. */
  readonly maxTimeout?: number;
  /** False for one that only a reset stops. */
  readonly stoppable?: boolean;
}

/** A timer that calls `bite` unless it is fed in time. */
export class Watchdog {
  readonly name: string;
  readonly #spec: WatchdogSpec;
  readonly #alarm: Alarm;
  #timeout: number | undefined;

  constructor(spec: WatchdogSpec, clock: Clock, bite: () => void) {
    this.name = spec.name;
    this.#spec = spec;
    this.#alarm = clock.alarm(bite);
  }

  /** In milliseconds, while it runs. */
  get timeout(): number | undefined {
    return this.#timeout;
  }

  start(milliseconds: number): void {
    this.#timeout = Math.min(milliseconds, (this.#spec.maxTimeout ?? Infinity) * 1000);
    this.feed();
  }

  feed(): void {
    if (this.#timeout !== undefined) this.#alarm.setAfter(this.#timeout * MILLISECOND);
  }

  /** Stands for feeding that goes on until the next `feed`, so that a long wait costs nothing. */
  keepFed(): void {
    this.#alarm.cancel();
  }

  /** Returns whether this watchdog can be stopped. */
  stop(): boolean {
    if (this.#spec.stoppable === false) return false;
    this.#timeout = undefined;
    this.#alarm.cancel();
    return true;
  }
}
