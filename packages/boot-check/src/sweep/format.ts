import { formatSize, printable } from "@dryboot/bytes";
import type { Handoff } from "@dryboot/ucmd-core";
import type { WriteRun } from "./recorder.ts";
import { placeOf, type Stretch, type SweepReport } from "./report.ts";
import { digest, PARTS } from "./verdict.ts";

const BAR_WIDTH = 24;
const MAX_ROWS = 24;
const MAX_WINDOWS = 12;

export function formatSeconds(seconds: number): string {
  const [value, unit] = seconds >= 1 ? [seconds, "s"] : seconds >= 1e-3 ? [seconds * 1e3, "ms"] : [seconds * 1e6, "µs"];
  return `${value >= 10 ? value.toFixed(0) : value.toFixed(1)} ${unit}`;
}

/** The writes of one command. */
export interface TimelineRow {
  readonly from: number;
  readonly to: number;
  readonly place: string;
  /** The command, or else what was written. */
  readonly label: string;
}

export function timelineRows(writes: readonly WriteRun[]): TimelineRow[] {
  const groups: WriteRun[][] = [];
  for (const [i, run] of writes.entries()) {
    const last = writes[i - 1];
    if ((["phase", "file", "line", "command"] as const).some((key) => last?.[key] !== run[key])) groups.push([]);
    groups.at(-1)?.push(run);
  }
  return groups.map((runs) => {
    const [from, cuts] = [runs[0]?.firstCut ?? 0, runs.reduce((sum, { count }) => sum + 3 * count, 0)];
    const bytes = runs.reduce((sum, { count, stride }) => sum + count * stride, 0);
    return {
      from,
      to: from + cuts - 1,
      place: placeOf(runs),
      label: runs[0]?.command ?? `${formatSize(bytes)} to ${runs[0]?.medium}`,
    };
  });
}

/** One failing cut marks its whole cell, so that none can hide. */
function bar(timeline: readonly Stretch[], { from, to }: TimelineRow): string {
  const own = timeline.filter((stretch) => stretch.from <= to && stretch.to >= from);
  const cells = Math.min(BAR_WIDTH, to - from + 1);
  const edge = (cell: number) => from + Math.floor((cell * (to - from + 1)) / cells);
  return Array.from({ length: cells }, (_, cell) => {
    const results = own
      .filter((stretch) => stretch.from < edge(cell + 1) && stretch.to >= edge(cell))
      .map(({ result }) => result);
    return results.includes("failed") ? "X" : results.includes("new") ? "+" : results.length > 0 ? "." : " ";
  }).join("");
}

const range = ({ from, to }: { from: number; to: number }) => (from === to ? `cut ${from}` : `cuts ${from} to ${to}`);

/** What the whole update does to each part of the hand-off. */
function changes(before: Handoff, after: Handoff | undefined): string[] {
  const rows = PARTS.flatMap(([part, name]) => {
    const [old, fresh] = [before, after ?? before].map((set) =>
      set[part] ? `${set[part].source ?? "unknown source"} (${digest(set, part)?.slice(0, 8)})` : "none",
    );
    const change = !after ? "" : old === fresh ? ", unchanged" : ` -> ${fresh}`;
    return old === "none" && fresh === "none" ? [] : `  ${name.padEnd(13)}${old}${change}`;
  });
  return after
    ? ["The old set and the new, with the start of each SHA-256:", ...rows]
    : ["The old set. There is no new one: the board does not boot even after the whole update.", ...rows];
}

function limited(lines: readonly string[], most: number): string[] {
  return lines.length <= most
    ? [...lines]
    : [...lines.slice(0, most - 1), `  and ${lines.length - most + 1} more; --json lists them all`];
}

/** A sweep's result, for a person. */
export function formatSweep(report: SweepReport): string {
  const { cuts, totalCuts, shard, failures, windows, before, after, timeline } = report;
  const digits = String(totalCuts).length;
  const rows = timelineRows(report.writes).map((row) => {
    const numbers = `${String(row.from).padStart(digits)}-${String(row.to).padEnd(digits)}`;
    return `  ${numbers}  ${bar(timeline, row).padEnd(BAR_WIDTH)}  ${row.place}: ${row.label}`;
  });
  const exposure = (seconds: number) => `${formatSeconds(seconds)} of real time`;
  const judged =
    cuts === totalCuts
      ? `${cuts} cuts`
      : `${cuts} cuts tried (${shard ? `shard ${shard.index}/${shard.count} ` : ""}of ${totalCuts})`;
  const verdict =
    failures.length === 0
      ? [
          `${cuts === totalCuts ? "Safe" : "No failure"}: after each of ${judged}, the board starts the old set or the new.`,
        ]
      : [
          `Unsafe: ${failures.length} of ${judged} leave the board unable to start the old set or the new.`,
          ...limited(
            windows.map(
              (window) =>
                `  ${range(window)}, ${window.place}: ${window.reasons.join(", or ")}; ${exposure(window.seconds)}`,
            ),
            MAX_WINDOWS,
          ),
        ];
  const lines = [
    ...changes(before, after),
    "",
    "Cuts, by what then starts (. old set, + new set, X neither):",
    ...limited(rows, MAX_ROWS),
    "",
    ...verdict,
  ];
  return lines.map((line) => `${printable(line).replaceAll("\n", " ")}\n`).join("");
}
