import type { Finding, Report } from "@dryboot/register-bus";
import { findingsLeftOut } from "./findings.ts";

const MAX_FINDINGS = 200;

/** Collects findings, once each and up to a limit, so that a loop cannot flood the report. */
export class FindingLog {
  readonly findings: Finding[] = [];
  readonly #seen = new Set<string>();
  readonly #onNew: Report | undefined;

  constructor(onNew?: Report) {
    this.#onNew = onNew;
  }

  readonly report: Report = (finding) => {
    const key = [finding.code, finding.message, finding.file, finding.line].join("\0");
    const full = this.findings.length >= MAX_FINDINGS && finding.code !== "runaway" && finding.code !== "cpu-exception";
    if (this.#seen.has(key) || (full && this.#seen.has(""))) return;
    this.#seen.add(full ? "" : key);
    const told = full ? findingsLeftOut(`Only the first ${MAX_FINDINGS} findings are listed`) : finding;
    this.findings.push(told);
    this.#onNew?.(told);
  };
}
