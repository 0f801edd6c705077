import { decodeUtf8, encodeUtf8, hex } from "@dryboot/bytes";
import type { Finding, Report } from "@dryboot/register-bus";
import {
  type Ending,
  type Handoff,
  type Outcome,
  ScriptedTerminal,
  type Shell,
  type Status,
  type Terminal,
} from "@dryboot/ucmd-core";
import type { Board, Machine } from "./board.ts";
import { FindingLog } from "./finding-log.ts";
import { resetLoop } from "./findings.ts";
import type { ScriptInput } from "./inputs.ts";

/** What came of one power-on. Its text is Unicode. */
export interface RunReport {
  readonly outcome: Outcome;
  /** 0 for success, 1 for failure. */
  readonly status: number;
  readonly console: string;
  readonly handoff?: Handoff;
  readonly findings: readonly Finding[];
  readonly env: Readonly<Record<string, string>>;
}

export interface RunOptions {
  /** Hears the console as it is printed, in byte strings. */
  readonly onOutput?: (text: string) => void;
  readonly onFinding?: Report;
  /** Sees the machine before it starts, to watch its shell. */
  readonly onPower?: (machine: Machine) => void;
  /** Lines for a script that asks for input. */
  readonly input?: Iterable<string> | AsyncIterable<string>;
  /** Keeps RAM from the board's last run. */
  readonly warm?: boolean;
}

export interface BootOptions extends RunOptions {
  /** The most boots to follow. The default is 10. */
  readonly boots?: number;
  /** Takes each hand-off as a kernel that ends in a reset, to watch boot counters run down. */
  readonly reboot?: boolean;
  /** Leaves out the start-up messages. */
  readonly quiet?: boolean;
  readonly onBoot?: (report: RunReport, number: number) => void;
}

/** A hand-off with its byte strings as Unicode. */
export function decodeHandoff(handoff: Handoff): Handoff {
  return JSON.parse(JSON.stringify(handoff), (_, value: unknown) =>
    typeof value === "string" ? decodeUtf8(value) : value,
  );
}

async function powerCycle(
  board: Board,
  options: RunOptions,
  body: (machine: Machine) => Promise<Status>,
): Promise<{ report: RunReport; ending: Ending }> {
  const printed: string[] = [];
  const terminal = new ScriptedTerminal((text) => {
    printed.push(text);
    options.onOutput?.(text);
  }, options.input);
  const log = new FindingLog(options.onFinding);
  const machine = await board.powerOn({ terminal, report: log.report, warm: options.warm });
  options.onPower?.(machine);
  let finished = false;
  const ending = await machine.shell.attempt(async () => {
    const status = await body(machine);
    finished = true;
    return status;
  });
  const waitsForInput = ending.outcome === "prompt" && !finished;
  const report = {
    outcome: ending.outcome,
    status: ending.status === 0 && !waitsForInput ? 0 : 1,
    console: decodeUtf8(printed.join("")),
    handoff: ending.outcome === "handoff" ? decodeHandoff(ending.handoff) : undefined,
    findings: log.findings,
    env: Object.fromEntries(machine.shell.env.entries().map((entry) => entry.map(decodeUtf8))),
  };
  return { report, ending };
}

/** Runs a script on a shell that has started. An image is loaded at `$scriptaddr` and given to `source`. */
export function runInput(shell: Shell, script: ScriptInput): Promise<Status> {
  for (const finding of script.findings ?? []) shell.report(finding);
  if ("text" in script) return shell.runScript(script.text, encodeUtf8(script.name));
  const address = shell.env.getHex("scriptaddr") ?? shell.loadAddress;
  shell.memory.load(address, script.image, encodeUtf8(script.name));
  return shell.call(["source", hex(address)]);
}

/** Powers the board on, skips autoboot, and runs a script. */
export async function runScript(board: Board, script: ScriptInput, options: RunOptions = {}): Promise<RunReport> {
  const { report } = await powerCycle(board, options, async ({ start, shell }) => {
    await start({ quiet: true });
    return runInput(shell, script);
  });
  return report;
}

/** Powers the board on and lets it boot, following resets. Only a hand-off is a success. */
export async function boot(board: Board, options: BootOptions = {}): Promise<RunReport[]> {
  const { boots = 10, reboot = false, quiet } = options;
  const reports: RunReport[] = [];
  for (let warm = options.warm, again = true; again; ) {
    const { report, ending } = await powerCycle(board, { ...options, warm }, async (machine) => {
      await machine.start({ quiet });
      return machine.autoboot();
    });
    const last = reports.length + 1 >= boots;
    const looping =
      last && boots > 1 && ending.outcome === "reset" ? [resetLoop(`The board reset again after ${boots} boots`)] : [];
    for (const finding of looping) options.onFinding?.(finding);
    const judged = { ...report, status: report.handoff ? 0 : 1, findings: [...report.findings, ...looping] };
    reports.push(judged);
    options.onBoot?.(judged, reports.length);
    again = !last && (ending.outcome === "reset" || (reboot && ending.outcome === "handoff"));
    warm = !(ending.outcome === "reset" && ending.cold);
  }
  return reports;
}

export interface ConsoleOptions extends Pick<RunOptions, "onFinding" | "onPower"> {
  /** Starts at the prompt: no banner and no autoboot. */
  readonly quiet?: boolean;
}

/** Resets in a row, with nobody at the terminal and no prompt between, after which the console gives up. */
const MAX_UNATTENDED_RESETS = 10;

/** Gives the board's prompt to a terminal, following resets, until the input ends or the board halts. */
export async function runConsole(board: Board, terminal: Terminal, options: ConsoleOptions = {}): Promise<Ending> {
  for (let warm = false, unattended = 0; ; ) {
    const report = terminal.live ? options.onFinding : new FindingLog(options.onFinding).report;
    const machine = await board.powerOn({ terminal, report, warm });
    options.onPower?.(machine);
    const ending = await machine.shell.attempt(async () => {
      await machine.start({ quiet: options.quiet });
      if (!options.quiet) await machine.autoboot();
      unattended = 0;
      return machine.shell.prompt();
    });
    if (ending.outcome !== "reset") return ending;
    await terminal.pause(100e6);
    if (terminal.live ? terminal.takeInterrupt() : ++unattended >= MAX_UNATTENDED_RESETS) {
      if (!terminal.live) report?.(resetLoop(`The board reset ${unattended} times without reaching its prompt`));
      return { ...ending, status: 1 };
    }
    warm = !ending.cold;
  }
}
