import { formatFinding } from "@dryboot/boards";
import { printable } from "@dryboot/bytes";
import type { ScenarioResult, StepResult } from "./run.ts";

const CONSOLE_LINES = 12;

const indent = (text: string, by: string) => text.trimEnd().replace(/^/gm, by);

function explain({ file }: ScenarioResult, { failures, stoppedAt, findings, console }: StepResult): string {
  const lines = console
    .replace(/\x1b\[2K\r/g, "\n")
    .replace(/\r/g, "")
    .trimEnd()
    .split("\n")
    .filter((line) => line.trim());
  const isSweep = failures.some(({ key }) => key === "safe");
  const parts = [
    ...failures.map(({ line, key, message }) => `${file}:${line}: ${key}: ${message.replaceAll("\n", "\n  ")}`),
    stoppedAt && `last ran ${stoppedAt.file}:${stoppedAt.line}: ${stoppedAt.text.slice(0, 200)}`,
    ...findings.map((finding) => formatFinding(finding).trimEnd()),
    lines.length > 0 && indent((isSweep ? lines : lines.slice(-CONSOLE_LINES)).join("\n"), "| "),
  ];
  return printable(parts.filter(Boolean).join("\n"));
}

/** One line for a scenario that passed, and what went wrong for one that did not. */
export function formatScenario(result: ScenarioResult): string {
  const { name, passed, steps } = result;
  const index = steps.findIndex((step) => step.result === "failed");
  const failed = steps[index];
  const title = printable(`${passed ? "ok  " : "FAIL"} ${name}`);
  if (!failed) return `${title} (${steps.length} ${steps.length === 1 ? "step" : "steps"})\n`;
  return `${title}, step ${index + 1} of ${steps.length}: ${printable(failed.name)}\n${indent(explain(result, failed), "     ")}\n`;
}

const xml = (text: string) =>
  printable(text)
    .replace(/[<>&"]/g, (char) => `&#${char.charCodeAt(0)};`)
    .replace(/[\ufffe\uffff]/g, "\ufffd");

/** A JUnit report: a suite for each scenario, and a case for each step. */
export function toJunit(results: readonly ScenarioResult[]): string {
  const totals = (steps: readonly StepResult[]) => {
    const count = (wanted: StepResult["result"]) => steps.filter(({ result }) => result === wanted).length;
    return `tests="${steps.length}" failures="${count("failed")}" errors="0" skipped="${count("skipped")}"`;
  };
  const suites = results.flatMap((scenario) => [
    `  <testsuite name="${xml(scenario.name)}" ${totals(scenario.steps)}>`,
    ...scenario.steps.map((step, i) => {
      const [first] = step.failures;
      const failure =
        first &&
        `<failure message="${xml(`${first.key}: ${first.message.split("\n")[0]}`)}">${xml(explain(scenario, step))}</failure>`;
      const inside = failure ?? (step.result === "skipped" ? "<skipped/>" : "");
      return `    <testcase classname="${xml(scenario.name)}" name="${xml(`${i + 1}: ${step.name}`)}" file="${xml(scenario.file)}" line="${step.line}">${inside}</testcase>`;
    }),
    "  </testsuite>",
  ]);
  const all = results.flatMap(({ steps }) => steps);
  return ['<?xml version="1.0" encoding="UTF-8"?>', `<testsuites ${totals(all)}>`, ...suites, "</testsuites>\n"].join(
    "\n",
  );
}
