/** Steps that one script or typed line may take before it counts as a hang. */
export const DEFAULT_MAX_STEPS = 5_000_000;

const MAX_DEPTH = 4096;
const MAX_TEXT = 16 << 20;

/** Commands that do next to no work. Any other may read a disk or parse an image, and is charged for that. */
const LIGHT_COMMANDS = new Set(
  "[ boot bootd echo env exit false itest md mw printenv run setenv setexpr sleep test true".split(" "),
);
const HEAVY_COMMAND_STEPS = 100;

/** Bounds a script by counting its work, so that a runaway ends at the same place on every host. */
export class Budget {
  readonly #maxSteps: number;
  readonly #exceeded: (outcome: "hang" | "crash", reason: string) => never;
  #steps = 0;
  #nextPause = 0;
  #depth = 0;
  #loops = 0;

  constructor(maxSteps: number, exceeded: (outcome: "hang" | "crash", reason: string) => never) {
    this.#maxSteps = maxSteps;
    this.#exceeded = exceeded;
  }

  reset(): void {
    this.#steps = 0;
    this.#nextPause = 0;
  }

  spend(steps: number): void {
    this.#steps += steps;
    if (this.#steps <= this.#maxSteps) return;
    this.reset();
    this.#exceeded("hang", `Still running after ${this.#maxSteps} steps`);
  }

  command(name: string): void {
    this.spend(LIGHT_COMMANDS.has(name) ? 1 : HEAVY_COMMAND_STEPS);
  }

  /** Moving memory is charged only in loops and deep recursion: a long transfer by itself does end. */
  moved(bytes: number): void {
    if (this.#loops > 0 || this.#depth > 64) this.spend(bytes / 1024);
  }

  text(length: number): void {
    if (length > MAX_TEXT) this.#exceeded("hang", "A word grew past 16 MiB, which exhausts U-Boot's heap");
    this.spend(length / 32);
  }

  /** Counts a turn of a loop. Returns whether it is time to let the host see a Ctrl-C. */
  turn(): boolean {
    this.spend(1);
    if (this.#steps < this.#nextPause) return false;
    this.#nextPause = this.#steps + 20_000;
    return true;
  }

  /** Enters a script or a compound. Returns whether it is time to unwind the host's own stack. */
  descend(loop = false): boolean {
    if (this.#depth >= MAX_DEPTH) {
      this.#exceeded("crash", `Scripts are nested ${MAX_DEPTH} deep; the stack grows until it overwrites something`);
    }
    this.spend(1);
    if (loop) this.#loops++;
    return ++this.#depth % 32 === 0;
  }

  ascend(loop = false): void {
    this.#depth--;
    if (loop) this.#loops--;
  }
}
