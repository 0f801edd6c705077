import { boot, type Machine, type RunReport, readScript, runScript } from "@dryboot/boards";
import { Coverage, type FileCoverage, lint } from "@dryboot/boot-check";
import { decodeUtf8 } from "@dryboot/bytes";
import type { Finding } from "@dryboot/register-bus";
import type { Bench } from "./bench.ts";
import { Job } from "./jobs.ts";
import { type Result, resultOf } from "./result.ts";
import { bytesOf, type Doc } from "./setup.ts";

const MAX_CONSOLE = 200_000;

export interface VariableChange {
  readonly name: string;
  readonly before?: string;
  readonly after?: string;
}

export interface ScriptRun {
  /** As `dryboot run --json` gives it, but with only the end of a very long console. */
  readonly report: RunReport;
  readonly result: Result;
  readonly changes: readonly VariableChange[];
  readonly coverage: readonly FileCoverage[];
}

function changesBetween(before: ReadonlyMap<string, string>, after: ReadonlyMap<string, string>): VariableChange[] {
  return [...new Set([...before.keys(), ...after.keys()])]
    .sort()
    .map((name) => ({ name, before: before.get(name), after: after.get(name) }))
    .filter((change) => change.before !== change.after);
}

const filesOf = (docs: readonly Doc[]) =>
  docs.filter(({ text }) => text.trim() !== "").map((doc) => ({ name: doc.name, bytes: bytesOf(doc) }));

/** Lints and runs what is in the editor. A run has its own copy of the board, so it can be repeated. */
export class Scripts {
  readonly #bench: Bench;

  constructor(bench: Bench) {
    this.#bench = bench;
  }

  lint(script: Doc, environment: Doc, anyCommand: boolean): Promise<Finding[]> {
    return lint(filesOf([script, environment]), { board: this.#bench.plain.fork(), anyCommand });
  }

  /** Runs a script from the prompt, or with none lets the board boot. */
  async run(script: Doc | undefined, environment: Doc): Promise<ScriptRun> {
    const [job, coverage, board] = [new Job(), new Coverage(), this.#bench.board.fork()];
    for (const { name, bytes } of filesOf([...(script ? [script] : []), environment])) coverage.addSource(bytes, name);
    let last: Machine | undefined;
    let before: Map<string, string> | undefined;
    const onPower = (machine: Machine) => {
      const { shell } = machine;
      const noteStart = () => {
        before ??= new Map(shell.env.entries().map(([name, value]) => [decodeUtf8(name), decodeUtf8(value)]));
      };
      last = machine;
      job.onPower(machine);
      coverage.watch(shell);
      shell.watchers.push({ enterScript: noteStart, enterCommand: noteStart });
    };
    const reports = script
      ? [await runScript(board, readScript(bytesOf(script), script.name), { onPower })]
      : await boot(board, { onPower, quiet: true });
    const final = reports.reduce((_, report) => report);
    const printed = reports.map((report) => report.console).join("");
    const after = new Map(Object.entries(final.env));
    return {
      report: { ...final, console: printed.slice(-MAX_CONSOLE) },
      result: resultOf(final, last),
      changes: changesBetween(before ?? after, after),
      coverage: coverage.files(),
    };
  }
}
