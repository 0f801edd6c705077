import { decodeUtf8 } from "@dryboot/bytes";
import type { Finding, Report } from "@dryboot/register-bus";
import { type Ending, type Handoff, type Outcome, ScriptedTerminal, type Status } from "@dryboot/ucmd-core";
import type { Board, Machine, PowerOptions } from "./board.ts";
import { FindingLog } from "./finding-log.ts";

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

/** A hand-off with its byte strings as Unicode. */
export function decodeHandoff(handoff: Handoff): Handoff {
  return JSON.parse(JSON.stringify(handoff), (_, value: unknown) =>
    typeof value === "string" ? decodeUtf8(value) : value,
  );
}

/** A board with the power on and nobody at its terminal. */
export interface PowerCycle {
  readonly machine: Machine;
  /** Runs something on the machine, and reports what has been printed and found since the last call. */
  observe(body: (machine: Machine) => Promise<Status>): Promise<{ report: RunReport; ending: Ending }>;
}

export async function startPowerCycle(
  board: Board,
  options: RunOptions & Pick<PowerOptions, "aside"> = {},
): Promise<PowerCycle> {
  const printed: string[] = [];
  const terminal = new ScriptedTerminal((text) => {
    printed.push(text);
    options.onOutput?.(text);
  }, options.input);
  let log = new FindingLog(options.onFinding);
  const machine = await board.powerOn({
    terminal,
    report: (finding) => log.report(finding),
    warm: options.warm,
    aside: options.aside,
  });
  options.onPower?.(machine);
  return {
    machine,
    async observe(body) {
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
        console: decodeUtf8(printed.splice(0).join("")),
        handoff: ending.outcome === "handoff" ? decodeHandoff(ending.handoff) : undefined,
        findings: log.findings,
        env: Object.fromEntries(machine.shell.env.entries().map((entry) => entry.map(decodeUtf8))),
      };
      log = new FindingLog(options.onFinding);
      return { report, ending };
    },
  };
}
