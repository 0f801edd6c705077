import { type Machine, readScript } from "@dryboot/boards";
import { decodeUtf8 } from "@dryboot/bytes";
import { type Finding, PowerCut } from "@dryboot/register-bus";
import { Rig } from "../rig/rig.ts";
import { formatSweep } from "../sweep/format.ts";
import { sweep } from "../sweep/sweep.ts";
import type { Coverage } from "./coverage.ts";
import { type Mismatch, matchFindings, mismatches, type Observation } from "./expect.ts";
import type { KeyPath, Scenario } from "./scenario.ts";
import type { Expectations, ScenarioStep } from "./schema.ts";
import { actionOf, perform, stepsAsUpdate } from "./steps.ts";

export interface StepFailure {
  /** The line of the expectation in the scenario. */
  readonly line: number;
  readonly key: string;
  readonly message: string;
}

export interface StepResult {
  readonly name: string;
  readonly line: number;
  /** Steps after a failure are skipped. */
  readonly result: "passed" | "failed" | "skipped";
  readonly failures: readonly StepFailure[];
  /** What the step printed, or a sweep's report. */
  readonly console: string;
  readonly findings: readonly Finding[];
  /** The last script line that ran in the step. */
  readonly stoppedAt?: { readonly file: string; readonly line: number; readonly text: string };
}

export interface ScenarioResult {
  readonly name: string;
  readonly file: string;
  readonly passed: boolean;
  readonly steps: readonly StepResult[];
}

export interface ScenarioOptions {
  /** Gathers which lines and branches of scripts ran. */
  readonly coverage?: Coverage;
}

type Judged = Pick<StepResult, "console" | "findings"> & { readonly unmet: readonly Mismatch[] };

/** Unless a step says how it should end, it must end well. */
function withDefaults(step: ScenarioStep): Expectations {
  const { expect = {} } = step;
  if (expect.outcome || expect.status !== undefined) return expect;
  if (step.cut) return { outcome: "cut", ...expect };
  return step.boot === undefined ? { status: 0, ...expect } : { outcome: "handoff", ...expect };
}

/** One scenario on its way through its steps. */
class Run {
  readonly #scenario: Scenario;
  readonly #rig: Rig;
  readonly #coverage: Coverage | undefined;
  #printed = "";
  #findings: Finding[] = [];
  #last: StepResult["stoppedAt"];

  constructor(scenario: Scenario, board: Rig["board"], coverage?: Coverage) {
    this.#scenario = scenario;
    this.#coverage = coverage;
    this.#rig = new Rig(board, {
      onOutput: (text) => {
        this.#printed += text;
      },
      onFinding: (finding) => this.#findings.push(finding),
      onPower: (machine) => this.#watch(machine),
    });
  }

  async step(step: ScenarioStep, path: KeyPath): Promise<Omit<StepResult, "name" | "line">> {
    [this.#printed, this.#findings, this.#last] = ["", [], undefined];
    const { unmet, ...seen } = await (step.sweep ? this.#sweep(step, step.sweep, path) : this.#act(step, path));
    const failures = unmet.map(({ key, message }) => ({
      line: this.#scenario.lineOf([...path, "expect", ...key]),
      key: key.join("."),
      message,
    }));
    return { result: failures.length > 0 ? "failed" : "passed", failures, ...seen, stoppedAt: this.#last };
  }

  #watch({ shell }: Machine): void {
    this.#coverage?.watch(shell);
    const texts = new Map<string, string[]>();
    shell.watchers.push({
      enterScript: ({ name, text }) => texts.set(name, text.split("\n")),
      enterCommand: () => {
        const { file = "", line = 1 } = shell.location ?? {};
        if (file)
          this.#last = { file: decodeUtf8(file), line, text: decodeUtf8(texts.get(file)?.[line - 1] ?? "").trim() };
      },
    });
  }

  async #act(step: ScenarioStep, path: KeyPath): Promise<Judged> {
    const { state } = this.#rig.board;
    const { write = 0, when = "during" } = step.cut ?? {};
    let writes = 0;
    if (step.cut) state.watch(() => ({ operate: () => (++writes === write ? { when, seed: write } : undefined) }));
    let seen: Observation | undefined;
    try {
      seen = await perform(this.#rig, this.#scenario, step, path);
    } catch (error) {
      if (!(error instanceof PowerCut)) throw error;
      this.#rig.reset("cold");
      seen = { outcome: "cut", status: 1, console: decodeUtf8(this.#printed), findings: this.#findings, env: {} };
    } finally {
      state.watch(undefined);
    }
    const { console = "", findings = [] } = seen ?? {};
    if (writes < write)
      return {
        console,
        findings,
        unmet: [{ key: ["cut"], message: `the step makes only ${writes} writes, so power was not cut` }],
      };
    // A finding in a step's own commands belongs to the step's line.
    const placed = findings.map((finding) =>
      finding.file ? finding : { ...finding, file: this.#scenario.file, line: this.#scenario.lineOf(path) },
    );
    return {
      console,
      findings: placed,
      unmet: seen ? mismatches(withDefaults(step), seen, this.#scenario.data.slots) : [],
    };
  }

  async #sweep(
    { expect = {} }: ScenarioStep,
    { update, boots }: NonNullable<ScenarioStep["sweep"]>,
    path: KeyPath,
  ): Promise<Judged> {
    const scenario = this.#scenario;
    const onPower = ({ shell }: Machine) => this.#coverage?.watch(shell);
    const report = await scenario.at([...path, "sweep"], () => {
      const given =
        typeof update === "string"
          ? readScript(...scenario.read(update))
          : stepsAsUpdate(scenario, update, [...path, "sweep", "update"]);
      return sweep(this.#rig.board, given, { boots, onPower });
    });
    const { safe = true } = expect;
    const failed = report.failures.length;
    const results = {
      safe: safe === (failed === 0) ? undefined : `${failed} of ${report.cuts} cuts fail`,
      findings: matchFindings(expect.findings, report.findings),
    };
    const unmet = Object.entries(results).flatMap(([key, message]) => (message ? [{ key: [key], message }] : []));
    return { console: formatSweep(report), findings: report.findings, unmet };
  }
}

/** Runs a scenario's steps, up to the first that fails. A step that cannot be carried out is an `InputError`. */
export async function runScenario(scenario: Scenario, { coverage }: ScenarioOptions = {}): Promise<ScenarioResult> {
  const { cover = [], steps } = scenario.data;
  const scripts = steps.flatMap(({ script, sweep }) =>
    [script, sweep?.update].filter((path) => typeof path === "string"),
  );
  if (coverage)
    await scenario.at(["cover"], () =>
      [...cover, ...scripts].map((path) => coverage.addSource(...scenario.read(path))),
    );
  const run = new Run(scenario, await scenario.board(), coverage);
  const results: StepResult[] = [];
  let passed = true;
  for (const [i, step] of steps.entries()) {
    const title = { name: step.name ?? actionOf(step), line: scenario.lineOf(["steps", i]) };
    const result: StepResult = passed
      ? { ...title, ...(await run.step(step, ["steps", i])) }
      : { ...title, result: "skipped", failures: [], console: "", findings: [] };
    results.push(result);
    passed &&= result.result === "passed";
  }
  return { name: scenario.name, file: scenario.file, passed, steps: results };
}
