import { formatSize, InputError } from "@dryboot/bytes";
import type { Finding } from "@dryboot/register-bus";
import type { Outcome } from "@dryboot/ucmd-core";
import { switchesEarly } from "../findings.ts";
import { describeCut, inShard, runOf, type Shard, timeOf } from "./cuts.ts";
import type { WriteRun } from "./recorder.ts";
import type { Sets, Verdict } from "./verdict.ts";

/** What is known once the update has been recorded. Every shard has the same. */
export interface SweepPlan extends Sets {
  readonly totalCuts: number;
  readonly boots: number;
  readonly writes: readonly WriteRun[];
  /** What the update itself gave rise to. */
  readonly findings: readonly Finding[];
}

/** Neighbouring cuts that end alike. In a shard, it speaks only of that shard's cuts. */
export interface Stretch extends Verdict {
  readonly from: number;
  readonly to: number;
}

/** Neighbouring cuts that fail. */
export interface FailureWindow {
  readonly from: number;
  readonly to: number;
  /** Such as `update.cmd lines 4-5`. */
  readonly place: string;
  readonly reasons: readonly string[];
  /** For how long the real board is exposed. */
  readonly seconds: number;
}

export interface Failure {
  readonly cut: number;
  readonly operation: string;
  readonly outcome: Outcome;
  readonly reason?: string;
  readonly line?: number;
}

export interface SweepReport extends SweepPlan {
  /** The cuts that were judged: all of them, or a shard's. */
  readonly cuts: number;
  readonly shard?: Shard;
  readonly failures: readonly Failure[];
  readonly windows: readonly FailureWindow[];
  readonly timeline: readonly Stretch[];
}

/** More than an environment, a partition table or a file system's books would take. */
const BULK_BYTES = 1 << 20;

export function extendTimeline(timeline: Stretch[], cut: number, { result, outcome, reason }: Verdict): void {
  const last = timeline.at(-1);
  if (last?.result === result && last.outcome === outcome && last.reason === reason) Object.assign(last, { to: cut });
  else timeline.push({ from: cut, to: cut, result, outcome, reason });
}

const runsBetween = (writes: readonly WriteRun[], from: number, to: number) =>
  writes.filter(({ firstCut, count }) => firstCut <= to && firstCut + 3 * count > from);

/** The lines that made some writes, by file. */
export function placeOf(runs: readonly WriteRun[]): string {
  const files = new Map<string, number[]>();
  for (const { phase, file, line } of runs) {
    const name = [phase !== "update" && `the boot ${phase.slice(5)} the update`, file].filter(Boolean).join(", ");
    const lines = files.get(name) ?? [];
    files.set(name, lines);
    if (line && !lines.includes(line)) lines.push(line);
  }
  const span = (lines: number[]) =>
    lines.length > 1 ? `lines ${Math.min(...lines)}-${Math.max(...lines)}` : lines.length > 0 && `line ${lines[0]}`;
  return [...files].map(([name, lines]) => [name, span(lines)].filter(Boolean).join(" ") || "the update").join(" and ");
}

function windowsOf(writes: readonly WriteRun[], timeline: readonly Stretch[]): FailureWindow[] {
  const groups: Stretch[][] = [];
  for (const [i, stretch] of timeline.entries()) {
    if (stretch.result !== "failed") continue;
    if (timeline[i - 1]?.result !== "failed") groups.push([]);
    groups.at(-1)?.push(stretch);
  }
  return groups.map((group) => {
    const [from, to] = [group[0]?.from ?? 0, group.at(-1)?.to ?? 0];
    return {
      from,
      to,
      place: placeOf(runsBetween(writes, from, to)),
      reasons: [...new Set(group.flatMap(({ reason }) => reason ?? []))],
      seconds: timeOf(writes, to, "end") - timeOf(writes, from, "start"),
    };
  });
}

function earlySwitch(writes: readonly WriteRun[], timeline: readonly Stretch[]): Finding[] {
  const switched = timeline.find(({ result }) => result === "new")?.from ?? Infinity;
  const later = writes.filter(
    ({ phase, kind, firstCut }) => phase === "update" && kind !== "erase" && firstCut >= switched,
  );
  const bytes = later.reduce((sum, { count, stride }) => sum + count * stride, 0);
  if (bytes < BULK_BYTES) return [];
  const message = `The new kernel starts from cut ${switched} on, while the update has ${formatSize(bytes)} still to write`;
  return [{ ...switchesEarly(message), file: later[0]?.file, line: later[0]?.line }];
}

export function summarize(plan: SweepPlan, timeline: readonly Stretch[], shard?: Shard): SweepReport {
  const { totalCuts, boots, before, after, writes } = plan;
  const failures: Failure[] = [];
  let cuts = 0;
  for (const { from, to, result, outcome, reason } of timeline) {
    for (let cut = from; cut <= to; cut++) {
      if (!inShard(cut, shard)) continue;
      cuts++;
      if (result === "failed")
        failures.push({ cut, operation: describeCut(writes, cut), outcome, reason, line: runOf(writes, cut).line });
    }
  }
  const findings = [
    ...plan.findings.filter(({ code }) => code !== switchesEarly.code),
    ...earlySwitch(writes, timeline),
  ];
  const part = shard && shard.count > 1 ? shard : undefined;
  return {
    cuts,
    totalCuts,
    shard: part,
    boots,
    windows: windowsOf(writes, timeline),
    findings,
    before,
    after,
    timeline,
    writes,
    failures,
  };
}

/** The report that one run would have given, from the reports of its shards. `shard` is the part that they make up. */
export function mergeSweeps(reports: readonly SweepReport[], shard?: Shard): SweepReport {
  const [first] = reports;
  if (!first) throw new InputError("there are no reports to merge");
  const identity = ({ totalCuts, boots, before, after, writes }: SweepPlan) =>
    JSON.stringify([totalCuts, boots, before, after, writes]);
  if (new Set(reports.map(identity)).size > 1)
    throw new InputError("the reports come from different updates, boards or options");

  const cursors = reports.map((report) => ({ report, next: 0 }));
  const timeline: Stretch[] = [];
  for (let cut = 1; cut <= first.totalCuts; cut++) {
    if (!inShard(cut, shard)) continue;
    const cursor = cursors.find(({ report }) => inShard(cut, report.shard));
    if (!cursor) {
      const count = first.shard?.count ?? 1;
      throw new InputError(`the report of shard ${(Math.floor((cut + 1) / 3) % count) + 1}/${count} is missing`);
    }
    while ((cursor.report.timeline[cursor.next]?.to ?? Infinity) < cut) cursor.next++;
    const stretch = cursor.report.timeline[cursor.next];
    if (stretch) extendTimeline(timeline, cut, stretch);
    else if (timeline.some(({ result }) => result === "failed")) break;
    else throw new InputError(`no report has a verdict on cut ${cut}`);
  }
  return summarize(first, timeline, shard);
}
