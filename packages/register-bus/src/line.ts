/** A wire: an interrupt request, a chip select, a ready pin. Its driver owns it and restores its level. */
export class Line {
  #level: boolean;
  #listeners: readonly ((level: boolean) => void)[] = [];

  constructor(level = false) {
    this.#level = level;
  }

  get level(): boolean {
    return this.#level;
  }

  set(level: boolean): void {
    if (level === this.#level) return;
    this.#level = level;
    for (const listener of this.#listeners) listener(level);
  }

  /** Calls `listener` on every change of level. Returns a function that stops it. */
  watch(listener: (level: boolean) => void): () => void {
    this.#listeners = [...this.#listeners, listener];
    return () => {
      this.#listeners = this.#listeners.filter((other) => other !== listener);
    };
  }

  /** Makes `target` follow this line from now on. */
  connect(target: Line): () => void {
    target.set(this.#level);
    return this.watch((level) => target.set(level));
  }
}
