import {
  type Board,
  type Machine,
  type PowerCycle,
  type RunOptions,
  type RunReport,
  runInput,
  type ScriptInput,
  startPowerCycle,
} from "@dryboot/boards";
import { decodeUtf8, encodeUtf8 } from "@dryboot/bytes";
import type { Handoff, Status } from "@dryboot/ucmd-core";
import { Linux } from "./linux.ts";

export type RigOptions = Pick<RunOptions, "onOutput" | "onFinding" | "onPower">;

/** Where in a script or scenario the board is. */
export interface Origin {
  readonly file?: string;
  readonly line?: number;
  /** The command that is running, with its arguments filled in. */
  readonly command?: string;
}

/** A board on a test bench, with a relay on its power and a script at its serial line. */
export class Rig {
  readonly board: Board;
  /** What the running kernel, or someone with the medium in their hand, can do to the board. */
  readonly linux: Linux;
  /** Stands for what has no line in a script of its own. A scenario sets it to the step that it runs. */
  place: Origin = {};
  readonly #options: RigOptions;
  readonly #typed: string[] = [];
  #cycle: PowerCycle | undefined;
  /** While a kernel runs, its hand-off. */
  #state: "off" | "prompt" | Handoff = "off";
  #warm = false;
  /** The machine that ran last, which may be Linux's, and the time that those before it took. */
  #timed: { machine?: Machine; earlier: number } = { earlier: 0 };
  #command: readonly string[] | undefined;

  constructor(board: Board, options: RigOptions = {}) {
    this.board = board;
    this.#options = options;
    this.linux = new Linux(board, {
      running: () =>
        typeof this.#state === "object" && this.#cycle
          ? { machine: this.#cycle.machine, handoff: this.#state }
          : undefined,
      started: (machine) => {
        // A U-Boot that went on running would not see what Linux has written.
        if (this.#state === "prompt") this.#state = "off";
        this.#time(machine);
      },
    });
  }

  /** The virtual time for which the board has run, in nanoseconds. */
  get time(): number {
    return this.#timed.earlier + (this.#timed.machine?.clock.now ?? 0);
  }

  get origin(): Origin {
    const { machine } = this.#timed;
    if (!machine || machine !== this.#cycle?.machine) return this.place;
    const at = machine.shell.location;
    const command = this.#command && decodeUtf8(this.#command.join(" "));
    return at?.file ? { file: decodeUtf8(at.file), line: at.line, command } : { ...this.place, command };
  }

  /** Whether the next start keeps RAM. */
  get warm(): boolean {
    return this.#warm;
  }

  /** Stops the board, so that the next step starts it anew. A cold reset is a power cut between writes. */
  reset(kind: "warm" | "cold"): void {
    this.#warm &&= kind === "warm";
    this.#state = "off";
  }

  /** Presses or releases a button, or pulls an input pin high or low, until told otherwise. */
  async hold(name: string, level: boolean): Promise<void> {
    // A board that is off is wired aside, only so that the name is checked now.
    const cycle = this.#state === "prompt" ? this.#cycle : await startPowerCycle(this.board, { aside: true });
    (await cycle?.machine.parts.panel?.())?.set(encodeUtf8(name), level);
  }

  /** Resets the board and lets it boot once. `input` is typed when a menu or a script asks for it. */
  async boot(input: readonly string[] = []): Promise<RunReport> {
    this.#state = "off";
    const report = await this.#observe(input, false, (machine) => machine.autoboot());
    return { ...report, status: report.handoff ? 0 : 1 };
  }

  /** Runs a script at the prompt. A board that is not there is reset, and its autoboot stopped. */
  run(script: string | ScriptInput, input: readonly string[] = []): Promise<RunReport> {
    const given = typeof script === "string" ? { name: "", text: encodeUtf8(script) } : script;
    return this.#observe(input, true, ({ shell }) => runInput(shell, given));
  }

  /** Types lines at the prompt. The console shows each prompt and line, as a serial log would. */
  async type(lines: readonly string[]): Promise<RunReport> {
    const report = await this.#observe(lines, true, ({ shell }) => shell.prompt());
    return report.outcome === "prompt" ? { ...report, status: 0 } : report;
  }

  async #observe(input: readonly string[], quiet: boolean, body: (machine: Machine) => Promise<Status>) {
    this.#typed.splice(0, Infinity, ...input.map(encodeUtf8));
    const running = this.#state === "prompt" ? this.#cycle : undefined;
    const cycle = running ?? (await this.#powerOn());
    this.#state = "off";
    const { report, ending } = await cycle.observe(async (machine) => {
      if (!running) await machine.start({ quiet });
      return body(machine);
    });
    this.#state = report.handoff ?? (ending.outcome === "prompt" ? "prompt" : "off");
    this.#warm = ending.outcome === "reset" ? !ending.cold : ending.outcome !== "poweroff";
    return report;
  }

  async #powerOn(): Promise<PowerCycle> {
    const next = (): IteratorResult<string> => {
      const value = this.#typed.shift();
      return value === undefined ? { done: true, value } : { value };
    };
    const input = { [Symbol.iterator]: () => ({ next }) };
    const cycle = await startPowerCycle(this.board, { ...this.#options, input, warm: this.#warm });
    const commands: (readonly string[])[] = [];
    this.#command = undefined;
    cycle.machine.shell.watchers.push({
      enterCommand: (_, argv) => {
        commands.push(argv);
        this.#command = argv;
      },
      leaveCommand: () => {
        commands.pop();
        this.#command = commands.at(-1);
      },
    });
    this.#time(cycle.machine);
    this.#cycle = cycle;
    return cycle;
  }

  #time(machine: Machine): void {
    this.#timed = { machine, earlier: this.time };
  }
}
