import { encodeUtf8, hex } from "@dryboot/bytes";
import type { Ending, Shell, Status, Terminal } from "@dryboot/ucmd-core";
import type { Board } from "./board.ts";
import { FindingLog } from "./finding-log.ts";
import { resetLoop } from "./findings.ts";
import type { ScriptInput } from "./inputs.ts";
import { type RunOptions, type RunReport, startPowerCycle } from "./power-cycle.ts";

export interface BootOptions extends RunOptions {
  /** The most boots to follow. The default is 10. */
  readonly boots?: number;
  /** Takes each hand-off as a kernel that ends in a reset, to watch boot counters run down. */
  readonly reboot?: boolean;
  /** Leaves out the start-up messages. */
  readonly quiet?: boolean;
  readonly onBoot?: (report: RunReport, number: number) => void;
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
  const { observe } = await startPowerCycle(board, options);
  const { report } = await observe(async ({ start, shell }) => {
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
    const { observe } = await startPowerCycle(board, { ...options, warm });
    const { report, ending } = await observe(async (machine) => {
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

export interface ConsoleOptions extends Pick<RunOptions, "onFinding" | "onPower" | "warm"> {
  /** Starts at the prompt: no banner and no autoboot. */
  readonly quiet?: boolean;
  /** Passes over autoboot until the board first resets. */
  readonly stopAtPrompt?: boolean;
}

/** Resets in a row, with nobody at the terminal and no prompt between, after which the console gives up. */
const MAX_UNATTENDED_RESETS = 10;

/** Gives the board's prompt to a terminal, following resets, until the input ends or the board halts. */
export async function runConsole(board: Board, terminal: Terminal, options: ConsoleOptions = {}): Promise<Ending> {
  for (let warm = options.warm, stopped = options.stopAtPrompt, unattended = 0; ; stopped = false) {
    const report = terminal.live ? options.onFinding : new FindingLog(options.onFinding).report;
    const machine = await board.powerOn({ terminal, report, warm });
    options.onPower?.(machine);
    const ending = await machine.shell.attempt(async () => {
      await machine.start({ quiet: options.quiet });
      if (!options.quiet && !stopped) await machine.autoboot();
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
