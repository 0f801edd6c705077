import { type Board, decodeHandoff, FindingLog, type Machine, runConsole } from "@dryboot/boards";
import { encodeUtf8, InputError, printable } from "@dryboot/bytes";
import { type Finding, PowerCut } from "@dryboot/register-bus";
import { type Result, resultOf } from "./result.ts";
import { Outbox, SerialLine } from "./serial.ts";
import { assemble, type Doc, describeBoard, type Setup, withEnvironment } from "./setup.ts";
import { blobPart, type FileSource } from "./sources.ts";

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

const DARK = { power: "off", findings: [], armed: false, bytesRead: {} } as const;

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
  #status: BenchStatus = { ...DARK, prompts: 0 };
  #fitted: { setup: Setup; plain: Board; images: ReadonlyMap<string, FileSource> } | undefined;
  #environment: Doc = { name: "", text: "" };
  #board: { board: Board; environment: Doc } | undefined;
  #standIn: Board | undefined;
  #line: SerialLine | undefined;
  #session: Promise<void> | undefined;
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
    const description = await describeBoard(choice);
    const { board } = await assemble({ board: choice, media: {}, files: {} });
    return { name: description.name, slots: board.slots, runsFirmware: description.mpc824x !== undefined };
  }

  /** Switches off, and takes on a setup. What the board has written can be kept only if its media are the same. */
  async fit(setup: Setup, keepWrites: boolean): Promise<void> {
    const { board, images } = await assemble(setup, keepWrites ? this.#fitted?.plain.state : undefined);
    await this.#switchOff();
    this.#fitted = { setup, plain: board, images: (keepWrites && this.#fitted?.images) || images };
    [this.#board, this.#standIn, this.machine] = [undefined, undefined, undefined];
    this.#tell({ ...DARK, result: undefined, error: undefined, cut: undefined });
  }

  /** It takes effect at the next start. */
  setEnvironment(environment: Doc): void {
    this.#environment = environment;
  }

  /** Starts the board anew. Unless the start is warm, RAM is lost. `typed` waits in the serial line. */
  async powerOn(start: Start, typed = ""): Promise<void> {
    await this.#switchOff();
    const warm = start === "warm" && this.#status.power !== "off";
    const log = new FindingLog(() => this.#tell({ findings: log.findings }));
    this.#tell({ power: "on", result: undefined, error: undefined, findings: [] });
    this.#begin((line) => this.#run(line, warm ? "warm" : start === "warm" ? "boot" : start, log), typed);
  }

  async cutPower(): Promise<void> {
    await this.#switchOff();
    this.note("Power cut");
    this.#tell({ power: "off" });
  }

  /** Makes power fail in the middle of the next write to any medium. */
  arm(armed: boolean): void {
    this.shown.state.watch(armed ? () => ({ operate: () => ({ when: "during", seed: 1 }) }) : undefined);
    this.#tell({ armed });
  }

  /** Keys, as Unicode. */
  type(keys: string): void {
    this.#line?.type(encodeUtf8(keys));
  }

  /** A line of dryboot's own among the board's output. */
  note(text: string): void {
    this.print(`\n\x1b[0;90m${encodeUtf8(`── ${printable(text)}`)}\x1b[0m\n`);
  }

  print(text: string): void {
    this.#outbox.write(text);
  }

  /** Switches off, and puts a board from a sweep at the console. With none, the user's own comes back. */
  async standIn(board?: Board, cut?: number): Promise<void> {
    await this.#switchOff();
    if (this.#status.armed) this.arm(false);
    this.#standIn = board;
    this.#tell({ power: "off", cut, result: undefined, findings: [] });
  }

  /** A disk's image with what the board has written. The browser reads the unchanged parts from the user's file. */
  image(slot: string): File {
    const file = this.#fitted?.setup.media[slot];
    if (!(file instanceof File)) throw new InputError(`${slot} holds no image`);
    const parts: BlobPart[] = [];
    const storage = this.shown.state.find(slot);
    let end = 0;
    for (const [offset, page] of storage?.saveState().sort(([a], [b]) => a - b) ?? []) {
      const unchanged = file.slice(end, offset);
      const written = page.subarray(0, (storage?.size ?? 0) - offset);
      parts.push(unchanged, new Uint8Array(offset - end - unchanged.size), blobPart(written));
      end = offset + written.length;
    }
    return new File([...parts, file.slice(end)], file.name.replace(/(\.\w+)?$/, "-written$1"));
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
      this.note(await runOnBench(this.shown.fork(), firmware, { terminal: line, report: log.report, onPower }));
      return this.#tell({ power: "halted" });
    }
    const options = { warm: start === "warm", stopAtPrompt: start === "prompt", quiet: start === "quiet" };
    const ending = await runConsole(this.shown, line, { ...options, onFinding: log.report, onPower });
    const handoff = ending.outcome === "handoff" ? decodeHandoff(ending.handoff) : undefined;
    const result = resultOf({ outcome: ending.outcome, handoff }, this.machine);
    this.note(result.text.split("\n")[0] ?? "");
    this.#tell({ power: ending.outcome === "poweroff" ? "off" : "halted", result });
  }

  async #switchOff(): Promise<void> {
    const line = this.#line;
    this.#line = undefined;
    line?.cut();
    await this.#session;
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
