import type { I2cBus } from "./bus.ts";

/** The two lines from `time` on, in nanoseconds. */
export interface I2cSample {
  readonly time: number;
  readonly scl: boolean;
  readonly sda: boolean;
}

/** A logic analyser on a bus. */
export class I2cRecorder {
  /** How many old samples made room for newer ones. */
  dropped = 0;
  readonly #limit: number;
  #samples: I2cSample[] = [];
  #detach: (() => void) | undefined;

  /** When it holds `limit` samples, it forgets the older half. A byte takes about 20. */
  constructor({ limit = 2_000_000 } = {}) {
    this.#limit = Math.max(2, limit);
  }

  get samples(): readonly I2cSample[] {
    return this.#samples;
  }

  /** Records `bus` from now on, in place of any earlier one. Time runs on across a board's resets. */
  attach({ wires, clock }: I2cBus): this {
    this.#detach?.();
    const offset = Math.max(0, (this.#samples.at(-1)?.time ?? -1) + 1 - clock.now);
    const sample = () => this.#add({ time: offset + clock.now, scl: wires.scl, sda: wires.sda });
    this.#detach = wires.watch(sample);
    sample();
    return this;
  }

  /** Keeps only how the lines stand now. */
  clear(): void {
    this.#samples = this.#samples.slice(-1);
  }

  /** A pulse of no length, as one part hands SDA to another, is not kept. */
  #add(sample: I2cSample): void {
    const samples = this.#samples;
    if (samples.at(-1)?.time === sample.time) samples.pop();
    const last = samples.at(-1);
    if (last?.scl === sample.scl && last.sda === sample.sda) return;
    if (samples.length >= this.#limit) this.dropped += samples.splice(0, this.#limit >> 1).length;
    samples.push(sample);
  }
}
