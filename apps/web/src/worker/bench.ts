import { type Board, decodeHandoff, FindingLog, type Machine, runConsole } from "@dryboot/boards";
import { encodeUtf8, InputError, printable } from "@dryboot/bytes";
import { type Finding, PowerCut } from "@dryboot/register-bus";
import { type Result, resultOf } from "./result.ts";
import { Outbox, SerialLine } from "./serial.ts";
import { assemble, type Doc, type Fitted, type Setup, withEnvironment } from "./setup.ts";
import { withWrites } from "./sources.ts";

/** `prompt` passes over autoboot. `quiet` leaves out the banner too. */
export type Start = "boot" | "warm" | "prompt" | "quiet";

export interface BenchStatus {
  /** `halted` has power, but has left U-Boot. */
  readonly power: "on" | "halted" | "off";
  readonly result?: Result;
  /** Why the board could not start or go on. */
  readonly error?: string;
  readonly findings: readonly Finding[];
  /** How often the board has come back for a line, by when anything may have changed. */
  readonly prompts: number;
  /** Whether power will fail during the next write. */
  readonly armed: boolean;
  /** The cut of a sweep that the board is shown after, in place of the user's own board. */
  readonly cut?: number;
  /** By slot: how much of its image has been read. */
  readonly bytesRead: Readonly<Record<string, number>>;
}

const CLEAN = { result: undefined, error: undefined, findings: [] };
const RESET_TERMINAL = "\x1bc";

/** What the page needs to know of a board. */
export interface BoardFacts {
  readonly name: string;
  readonly slots: readonly string[];
  readonly runsFirmware: boolean;
}

/** The board on the page, with its power switch and its serial line. */
export class Bench {
  /** The one that last had power. */
  machine: Machine | undefined;
  #outbox = new Outbox(async () => {});
  #onStatus: (status: BenchStatus) => void = () => {};
  #status: BenchStatus = { ...CLEAN, power: "off", prompts: 0, armed: false, bytesRead: {} };
  #fitted: Fitted | undefined;
  #environment: Doc = { name: "", text: "" };
  #board: { board: Board; environment: Doc } | undefined;
  #standIn: Board | undefined;
  #line: SerialLine | undefined;
  #session: Promise<void> | undefined;
  #turn = Promise.resolve();
  #scheduled = false;

  connect(onOutput: (bytes: Uint8Array) => Promise<void>, onStatus: (status: BenchStatus) => void): void {
    this.#outbox = new Outbox(onOutput);
    this.#onStatus = onStatus;
  }

  /** The user's board without the variables of the page's environment. */
  get plain(): Board {
    if (!this.#fitted) throw new InputError("there is no board; choose one");
    return this.#fitted.plain;
  }

  /** The user's board, as it stands. */
  get board(): Board {
    if (this.#board?.environment !== this.#environment) {
      const board = withEnvironment(this.#board?.board ?? this.plain, this.#environment);
      this.#board = { board, environment: this.#environment };
    }
    return this.#board.board;
  }

  /** The board at the console. */
  get shown(): Board {
    return this.#standIn ?? this.board;
  }

  async facts(choice: Setup["board"]): Promise<BoardFacts> {
    const { slots, description } = (await assemble({ board: choice, media: {}, files: {} })).plain;
    return { name: description.name, slots, runsFirmware: description.mpc824x !== undefined };
  }

  /** Switches off, and takes on a setup. What the board has written can be kept only if its media are the same. */
  async fit(setup: Setup, keepWrites: boolean): Promise<void> {
    const fitted = await assemble(setup, keepWrites ? this.#fitted : undefined);
    await this.standIn();
    this.#fitted = fitted;
    [this.#board, this.machine] = [undefined, undefined];
  }

  /** It takes effect at the next start. */
  setEnvironment(environment: Doc): void {
    this.#environment = environment;
  }

  /** Starts the board anew. Unless the start is warm, RAM is lost. `typed` waits in the serial line. */
  powerOn(start: Start, typed = ""): Promise<void> {
    return this.#whenOff(() => {
      const how = start === "warm" && this.#status.power === "off" ? "boot" : start;
      const log = new FindingLog(() => this.#tell({ findings: log.findings }));
      this.#tell({ ...CLEAN, power: "on" });
      this.#begin((line) => this.#run(line, how, log), typed);
    });
  }

  cutPower(): Promise<void> {
    return this.#whenOff(() => {
      this.note("Power cut");
      this.#tell({ power: "off" });
    });
  }

  /** Makes power fail in the middle of the next write to any medium. */
  arm(armed: boolean): void {
    const tear = () => ({ operate: () => ({ when: "during" as const, seed: 1 }) });
    (this.#standIn ?? this.#fitted?.plain)?.state.watch(armed ? tear : undefined);
    this.#tell({ armed });
  }

  /** Keys, as Unicode. */
  type(keys: string): void {
    this.#line?.type(encodeUtf8(keys));
  }

  /** A line of dryboot's own among the board's output. */
  note(text: string, apart = true): void {
    this.print(`${apart ? "\n" : ""}\x1b[0;90m${encodeUtf8(`── ${printable(text)}`)}\x1b[0m\n`);
  }

  print(text: string): void {
    this.#outbox.write(text);
  }

  /** Switches off, clears the screen, and puts a board from a sweep at the console. With none, the user's is there. */
  standIn(board?: Board, cut?: number): Promise<void> {
    return this.#whenOff(() => {
      this.arm(false);
      this.#standIn = board;
      this.print(RESET_TERMINAL);
      this.#tell({ ...CLEAN, power: "off", cut });
    });
  }

  /** A disk's image, with what the board has written. */
  image(slot: string): File {
    const file = this.#fitted?.setup.media[slot];
    if (!(file instanceof File)) throw new InputError(`${slot} holds no image`);
    return withWrites(file, this.shown.state.find(slot));
  }

  #begin(run: (line: SerialLine) => Promise<void>, typed: string): void {
    const line = new SerialLine(this.#outbox, () => this.#tell({ prompts: this.#status.prompts + 1 }));
    line.type(encodeUtf8(typed));
    this.#line = line;
    this.#session = run(line).catch((error: unknown) => {
      if (this.#line !== line) return;
      if (!(error instanceof PowerCut)) {
        return this.#tell({
          power: "off",
          error: error instanceof InputError ? error.message : `internal error: ${error}`,
        });
      }
      this.note(error.message.replace(/^p/, "P"));
      this.arm(false);
      this.#tell({ power: "off" });
    });
  }

  async #run(line: SerialLine, start: Start, log: FindingLog): Promise<void> {
    const onPower = (machine: Machine) => {
      this.machine = machine;
      // The analyser records only from the first time that it is asked for.
      machine.parts.i2cRecorders?.().catch(() => {});
    };
    const firmware = this.#fitted?.setup.firmware;
    if (firmware) {
      const { runOnBench } = await import("./firmware.ts");
      this.note(await runOnBench(this.shown, firmware, { terminal: line, report: log.report, onPower }));
      return this.#tell({ power: "halted" });
    }
    const options = { warm: start === "warm", stopAtPrompt: start === "prompt", quiet: start === "quiet" };
    const ending = await runConsole(this.shown, line, { ...options, onFinding: log.report, onPower });
    const handoff = ending.outcome === "handoff" ? decodeHandoff(ending.handoff) : undefined;
    const result = resultOf({ outcome: ending.outcome, handoff }, this.machine);
    this.note(result.text.split("\n")[0] ?? "");
    this.#tell({ power: ending.outcome === "poweroff" ? "off" : "halted", result });
  }

  /** Takes the power away, and goes on once the board has stopped. Calls take their turns. */
  #whenOff(next: () => void): Promise<void> {
    this.#turn = this.#turn.then(async () => {
      const line = this.#line;
      this.#line = undefined;
      line?.cut();
      await this.#session;
      next();
    });
    return this.#turn;
  }

  /** Changes that come close together reach the page as one. */
  #tell(changes: Partial<BenchStatus>): void {
    this.#status = { ...this.#status, ...changes };
    if (this.#scheduled) return;
    this.#scheduled = true;
    setTimeout(() => {
      this.#scheduled = false;
      const read = [...(this.#fitted?.images ?? [])].map(([slot, { bytesRead }]) => [slot, bytesRead]);
      this.#onStatus({ ...this.#status, bytesRead: Object.fromEntries(read) });
    });
  }
}
