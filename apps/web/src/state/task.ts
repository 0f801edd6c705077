import { batch, signal } from "@preact/signals";
import { proxy } from "comlink";
import { useEffect, useMemo } from "preact/hooks";

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Work on a worker, as a view shows it. Only the latest run counts. */
export class Task<T> {
  readonly result = signal<T | undefined>(undefined);
  readonly error = signal<string | undefined>(undefined);
  readonly running = signal(false);
  /** From 0 to 1, if the work tells. */
  readonly progress = signal<number | undefined>(undefined);
  #latest = 0;

  /** `keep` leaves the last result on the page until there is another. */
  async run(work: (task: Task<T>) => Promise<T>, { keep = false } = {}): Promise<T | undefined> {
    this.#reset(true, keep);
    const number = this.#latest;
    const [result, error] = await work(this).then(
      (value) => [value, undefined] as const,
      (cause: unknown) => [undefined, messageOf(cause)] as const,
    );
    if (number !== this.#latest) return undefined;
    batch(() => {
      this.result.value = result;
      this.error.value = error;
      this.running.value = false;
    });
    return result;
  }

  /** A function that a worker can call with its progress. */
  reporter(): (share: number) => void {
    const number = this.#latest;
    return proxy((share: number) => {
      if (number === this.#latest) this.progress.value = share;
    });
  }

  clear(): void {
    this.#reset(false, false);
  }

  #reset(running: boolean, keep: boolean): void {
    this.#latest++;
    batch(() => {
      if (!keep) this.result.value = undefined;
      this.error.value = undefined;
      this.progress.value = undefined;
      this.running.value = running;
    });
  }
}

/** Asks again whenever one of `inputs` changes. */
export function useTask<T>(work: () => Promise<T>, inputs: readonly unknown[]): Task<T> {
  const task = useMemo(() => new Task<T>(), []);
  useEffect(() => void task.run(work, { keep: true }), inputs);
  return task;
}
