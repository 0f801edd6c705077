/** What a part on the bus hears. SDA changing while SCL is low is no event. */
export interface Listener {
  start(): void;
  stop(): void;
  /** SCL has risen, and `sda` is the bit. */
  rise(sda: boolean): void;
  fall(): void;
}

/** Which lines a part pulls low. */
export interface Pulls {
  scl: boolean;
  sda: boolean;
}

/** One part's two open-drain outputs. */
export interface Pins {
  readonly pulls: Readonly<Pulls>;
  pull(line: keyof Pulls, low: boolean): void;
  /** Sets both outputs, unheard by the other parts. */
  restore(pulls: Pulls): void;
}

/** SCL and SDA. Each is high unless some part pulls it low, which is all that arbitration and stretching need. */
export class Wires {
  scl = true;
  sda = true;
  readonly #listeners: Listener[] = [];
  readonly #pulling = { scl: 0, sda: 0 };
  #probes: readonly (() => void)[] = [];
  #settling = false;

  connect(listener: Listener): Pins {
    this.#listeners.push(listener);
    const pulls = { scl: false, sda: false };
    const set = (line: keyof Pulls, low: boolean) => {
      this.#pulling[line] += +low - +pulls[line];
      pulls[line] = low;
    };
    return {
      pulls,
      pull: (line, low) => {
        if (pulls[line] === low) return;
        set(line, low);
        this.#settle();
      },
      restore: ({ scl, sda }) => {
        set("scl", scl);
        set("sda", sda);
        this.scl = this.#pulling.scl === 0;
        this.sda = this.#pulling.sda === 0;
      },
    };
  }

  /** Calls `probe` after each change of either line. Returns a function that stops it. */
  watch(probe: () => void): () => void {
    this.#probes = [...this.#probes, probe];
    return () => {
      this.#probes = this.#probes.filter((other) => other !== probe);
    };
  }

  /** Every part hears one edge before any hears what the others did about it. */
  #settle(): void {
    if (this.#settling) return;
    this.#settling = true;
    try {
      while (this.#step()) for (const probe of this.#probes) probe();
    } finally {
      this.#settling = false;
    }
  }

  #step(): boolean {
    const scl = this.#pulling.scl === 0;
    const sda = this.#pulling.sda === 0;
    if (this.scl && !scl) {
      this.scl = false;
      for (const listener of this.#listeners) listener.fall();
    } else if (this.sda !== sda) {
      this.sda = sda;
      if (this.scl) for (const listener of this.#listeners) listener[sda ? "stop" : "start"]();
    } else if (this.scl !== scl) {
      this.scl = true;
      for (const listener of this.#listeners) listener.rise(sda);
    } else {
      return false;
    }
    return true;
  }
}
