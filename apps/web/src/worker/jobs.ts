import type { Machine } from "@dryboot/boards";

/** In milliseconds: how long work may keep the worker from its messages. */
const SLICE = 40;

let round = 0;

/** Ends every job that is running, at its next breath. */
export function stopJobs(): void {
  round++;
}

/** Long work on the board's worker, which must stay able to hear the keyboard and the Stop button. */
export class Job {
  readonly #round = round;
  #since = performance.now();

  readonly breathe = async (): Promise<void> => {
    if (performance.now() - this.#since < SLICE) return;
    await new Promise((resolve) => setTimeout(resolve));
    this.#since = performance.now();
    if (this.#round !== round) throw Object.assign(new Error("Stopped."), { name: "Stopped" });
  };

  /** The shell pauses its terminal every so often in a loop, which is where an unattended one can breathe. */
  readonly onPower = ({ shell }: Machine): void => {
    shell.terminal.pause = this.breathe;
  };
}
