import { decodeUtf8, hex } from "@dryboot/bytes";
import { type Bus, BusError, type Clock, type Finding, type Report } from "@dryboot/register-bus";
import type { Architecture, BoardInfo } from "./board-info.ts";
import { Budget, DEFAULT_MAX_STEPS } from "./budget.ts";
import type { Command, CommandFlags, Status } from "./command.ts";
import { CommandTable } from "./command-table.ts";
import { dispatch } from "./dispatcher.ts";
import { Environment } from "./env/environment.ts";
import type { EnvironmentStore } from "./env/store.ts";
import { cpuException, runaway } from "./findings.ts";
import { Halt, type Stop } from "./halt.ts";
import { Interpreter, type Script } from "./hush/interpreter.ts";
import type { Step } from "./hush/syntax.ts";
import { Memory } from "./memory.ts";
import { scanNumber } from "./numbers.ts";
import { LineEditor, type LineOptions } from "./terminal/line-editor.ts";
import { runPrompt } from "./terminal/prompt.ts";
import type { Terminal } from "./terminal/terminal.ts";
import { type Behaviour, behavioursOf } from "./versions/index.ts";

export interface ShellOptions {
  readonly board: BoardInfo;
  readonly bus: Bus;
  readonly clock: Clock;
  readonly terminal: Terminal;
  readonly commands?: CommandTable;
  /** Where `saveenv` writes. Without it the environment is not stored. */
  readonly environmentStore?: EnvironmentStore;
  readonly report?: Report;
  /** The work allowed to one script or typed line. On a live terminal the default is no limit. */
  readonly maxSteps?: number;
}

/** Follows what the shell runs, for tracing and coverage. A halt skips `leaveCommand` and `stepped`. */
export interface ShellWatcher {
  enterScript?(script: Script): void;
  leaveScript?(script: Script): void;
  enterCommand?(command: Command, argv: readonly string[]): void;
  leaveCommand?(command: Command, status: Status): void;
  stepping?(script: Script, step: Step): void;
  stepped?(script: Script, step: Step, status: Status): void;
}

/** How a run ended. `status` is 0 for success. */
export type Ending = Stop & { readonly status: Status };

/** The first words of each architecture's report of a bad address. */
const ABORT_LINES: Record<Architecture, string> = {
  sandbox: "Segmentation violation",
  arm: "data abort",
  arm64: '"Synchronous Abort" handler',
  riscv64: "Unhandled exception: Load access fault",
  x86: "Page Fault",
  powerpc: "Machine check in kernel mode.",
};

/** The nanoseconds by which virtual time follows the wall on a live terminal. */
const LIVE_SLICE = 50e6;

/** One running U-Boot: its console, environment, memory and commands. A reset makes a new one. */
export class Shell {
  readonly board: BoardInfo;
  readonly clock: Clock;
  readonly terminal: Terminal;
  readonly commands: CommandTable;
  readonly env: Environment;
  readonly memory: Memory;
  readonly watchers: ShellWatcher[] = [];
  /** A command with a loop of its own calls `budget.spend`, so that it too ends as a hang. */
  readonly budget: Budget;
  /** Where a command loads or boots when given no address. It follows `$loadaddr`, and some loads move it. */
  loadAddress: number;
  /** Takes over a `cp` whose target is no plain memory, such as flash. It returns nothing for any other. */
  copyHook: ((to: number, from: number, size: number) => Status | undefined) | undefined;
  /** Each may end a hang by halting in another way, as a watchdog does. `polling` is true for an endless script. */
  readonly onHang: ((polling: boolean) => void)[] = [];
  readonly #behaviours: ReadonlySet<string>;
  readonly #report: Report | undefined;
  readonly #interpreter: Interpreter;
  readonly #editor: LineEditor;
  #flags: CommandFlags = { repeat: false, bootd: false, env: false };
  #interrupted = false;

  constructor(options: ShellOptions) {
    this.board = options.board;
    this.clock = options.clock;
    this.terminal = options.terminal;
    this.commands = options.commands ?? new CommandTable();
    this.loadAddress = this.board.loadAddress;
    this.#behaviours = behavioursOf(this.board.version);
    this.#report = options.report;
    this.budget = new Budget(
      options.maxSteps ?? (this.terminal.live ? Infinity : DEFAULT_MAX_STEPS),
      (outcome, reason) => {
        this.report(runaway(reason));
        return this.#halt({ outcome }, true);
      },
    );
    this.memory = new Memory(options.bus, {
      report: (finding) => this.report(finding),
      line: () => this.location?.line,
      moved: (bytes) => this.budget.moved(bytes),
    });
    const onRun = (command: Command) => {
      if (!command.repeatable) this.#interpreter.repeatable = false;
    };
    this.#interpreter = new Interpreter(this, (argv) => dispatch(this, argv, this.#flags, onRun));
    this.#editor = new LineEditor(this);
    this.env = new Environment(this, options.environmentStore);
  }

  /** Whether this version of U-Boot behaves in the named way. */
  has(behaviour: Behaviour): boolean {
    return this.#behaviours.has(behaviour);
  }

  /** The shell's own variables, as set by `name=value`. */
  get locals(): ReadonlyMap<string, string> {
    return this.#interpreter.variables.locals;
  }

  /** The line that is running, in the innermost script file or else in the innermost variable. */
  get location(): { file: string; line: number } | undefined {
    const { frames } = this.#interpreter;
    const frame = frames.findLast(({ script }) => script.kind === "file") ?? frames.at(-1);
    return frame && frame.script.kind !== "console" ? { file: frame.script.name, line: frame.line } : undefined;
  }

  /** Writes a byte string to the console. */
  print(text: string): void {
    this.terminal.write(text);
    this.budget.spend(text.length / 8);
  }

  /** Prints a command's last words, and returns its status. */
  say(text: string, status: Status): Status {
    this.print(text);
    return status;
  }

  /** Tells a finding, at the running line unless it names its own. */
  report(finding: Finding): void {
    const at = this.location;
    const file = finding.file ?? at?.file;
    this.#report?.({
      ...finding,
      message: decodeUtf8(finding.message),
      file: file && decodeUtf8(file),
      line: finding.line ?? at?.line,
    });
  }

  /** A hexadecimal argument, wrapped to the board's word as U-Boot's `hextoul` does. */
  parseAddress(text = ""): number {
    return Number(BigInt.asUintN(this.board.wordBits, scanNumber(text, 16).value));
  }

  /** How many bytes a load may put at an address, before the end of RAM or the start of U-Boot's own memory. */
  freeAt(address: number): number {
    const { banks, reserved } = this.board;
    let end = address;
    for (const { base, size } of banks.toSorted((a, b) => a.base - b.base)) {
      if (end >= base && end < base + size) end = base + size;
    }
    const ahead = reserved.filter((region) => region.address + region.size > address);
    return Math.max(0, Math.min(end, ...ahead.map((region) => region.address)) - address);
  }

  /** Runs a script a line at a time, as `source` and `bootcmd` do. */
  runScript(text: string, name = "script", kind: Script["kind"] = "file"): Promise<Status> {
    return this.#interpreter.runText({ name, kind, text: text.split("\0", 1)[0] ?? "" }, false);
  }

  /** Runs a variable's text as `run` does: all of it is parsed first. */
  async runVariable(name: string, text: string, flags: Partial<CommandFlags> = {}): Promise<Status> {
    const outer = this.#flags;
    this.#flags = { ...outer, ...flags };
    try {
      return await this.#interpreter.runText({ name, kind: "variable", text }, true);
    } finally {
      this.#flags = outer;
    }
  }

  /** Runs one command with exactly these words. */
  async call(argv: readonly string[]): Promise<Status> {
    return this.#interpreter.dispatch(argv);
  }

  /** Shows the prompt and runs what is typed, until the input ends or the board halts. */
  async prompt(): Promise<never> {
    return runPrompt(this, this.#interpreter, (repeat) => {
      this.#flags = { ...this.#flags, repeat };
      this.#interrupted = false;
      this.budget.reset();
    });
  }

  /** Runs `body` and says how it ended. This is where a halt or a bad address comes to rest. */
  async attempt(body: () => Promise<Status>): Promise<Ending> {
    this.budget.reset();
    try {
      return { outcome: "prompt", status: await this.#interpreter.guard(body) };
    } catch (error) {
      if (!(error instanceof Halt)) throw error;
      const failed = error.stop.outcome === "hang" || error.stop.outcome === "crash";
      return { ...error.stop, status: failed ? 1 : 0 };
    }
  }

  halt(stop: Stop): never {
    return this.#halt(stop, false);
  }

  #halt(stop: Stop, polling: boolean): never {
    if (stop.outcome === "hang") for (const rescue of this.onHang) rescue(polling);
    throw new Halt(stop);
  }

  /** Ends in a processor exception, as a bad address or a division by zero does. */
  crash(cause: string | BusError): never {
    if (cause instanceof BusError) this.print(`${ABORT_LINES[this.board.architecture]}\n`);
    this.report(
      cpuException(cause instanceof BusError ? `Nothing answers a ${cause.access} at 0x${hex(cause.address)}` : cause),
    );
    return this.halt({ outcome: "crash" });
  }

  /** Whether Ctrl-C has been pressed since the last prompt. */
  interrupted(): boolean {
    this.#interrupted ||= this.terminal.takeInterrupt();
    return this.#interrupted;
  }

  /** Lets virtual time pass, at the wall's pace on a live terminal. Returns false if Ctrl-C cut it short. */
  async delay(nanoseconds: number): Promise<boolean> {
    const slice = this.terminal.live ? LIVE_SLICE : Infinity;
    let left = nanoseconds;
    do {
      const step = Math.min(left, slice);
      await this.terminal.pause(step);
      this.clock.advance(step);
      left -= step;
      if (this.interrupted()) return false;
    } while (left > 0);
    return true;
  }

  /** The next byte from the console, or nothing after `timeout` nanoseconds. With no timeout, the end of input halts. */
  readByte(): Promise<number>;
  readByte(timeout: number): Promise<number | undefined>;
  async readByte(timeout = Infinity): Promise<number | undefined> {
    // While someone thinks of what to type, alarms still ring: a watchdog bites at an idle prompt.
    while (timeout === Infinity && this.terminal.live && this.clock.nextDeadline !== Infinity) {
      const typed = await this.terminal.read(LIVE_SLICE);
      if (typed !== undefined) return typed;
      if (this.terminal.takeInterrupt()) break;
      this.clock.advance(LIVE_SLICE);
    }
    const byte = await this.terminal.read(timeout);
    if (byte !== undefined) return byte;
    if (timeout === Infinity) this.halt({ outcome: "prompt" });
    this.clock.advance(timeout);
    this.budget.spend(100);
    return undefined;
  }

  /** Reads a line with editing. Returns nothing on Ctrl-C. */
  readLine(prompt: string, options?: LineOptions): Promise<string | undefined> {
    return this.#editor.read(prompt, options);
  }

  /** Asks for `y` or `yes`, as U-Boot does before something destructive. */
  async confirm(): Promise<boolean> {
    let answer = "";
    while (answer.length < 5 && !answer.endsWith("\r")) {
      answer += String.fromCharCode(await this.readByte());
      this.print(answer.slice(-1));
    }
    this.print("\n");
    return /^(y|Y|yes|YES)\r/.test(answer);
  }
}
