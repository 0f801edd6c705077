import { formatFinding, formatOutcome } from "@dryboot/boards";
import { describeCut, formatSweep, mergeSweeps, parseShard, type Sweep, type SweepReport } from "@dryboot/boot-check";
import { decodeTextFile, InputError, printable } from "@dryboot/bytes";
import { readSmallFile } from "../host/files.ts";
import { writeConsole, writeError, writeJson, writeOutput } from "../host/output.ts";
import { recordSweep, type SweepFlags } from "./sweep-job.ts";
import { runOnThreads } from "./sweep-threads.ts";

type Flags = Omit<SweepFlags, "update"> & {
  update?: string;
  cut?: number;
  shard?: string;
  jobs?: number;
  merge?: string[];
};

function readReport(file: string): SweepReport {
  const { text } = decodeTextFile(readSmallFile(file, 500 << 20), file);
  try {
    const report: SweepReport = JSON.parse(text);
    const { totalCuts, timeline, writes, findings, before } = report;
    const cuts = writes.reduce((sum, { count }) => sum + 3 * count, 0);
    if (cuts === totalCuts && before.kernel.sha256 && Array.isArray(findings) && timeline.every(({ to }) => to <= cuts))
      return report;
  } catch {
    // Whatever is wrong with it, the message below says what is wanted.
  }
  throw new InputError("expected the output of `dryboot sweep --json`", { file });
}

async function replay(sweep: Sweep, cut: number, json?: boolean): Promise<void> {
  if (!json && cut <= sweep.plan.totalCuts)
    writeOutput(`Cut ${cut}: power fails ${describeCut(sweep.plan.writes, cut)}.\n`);
  const result = await sweep.replay(
    cut,
    json
      ? {}
      : {
          onOutput: writeConsole,
          onFinding: (finding) => writeError(formatFinding(finding)),
          onBoot: (report, number) => writeOutput(`\nBoot ${number}: ${formatOutcome(report)}`),
        },
  );
  const { operation, outcome, reason, file, line } = result;
  const failed = result.result === "failed";
  if (json) writeJson({ cuts: 1, failures: failed ? [{ cut, operation, outcome, reason, line }] : [], ...result });
  else
    writeOutput(
      printable(
        `\nCut ${cut}${file ? `, at ${file}:${line},` : ""} ${failed ? `fails: ${reason}` : `passes: the ${result.result} set starts`}.\n`,
      ),
    );
  process.exitCode = failed ? 1 : 0;
}

function show(report: SweepReport, json?: boolean): void {
  if (json) {
    writeJson(report);
  } else {
    writeError(report.findings.map(formatFinding).join(""));
    writeOutput(formatSweep(report));
    if (report.failures[0]) writeOutput(`Add --cut ${report.failures[0].cut} to watch the first of them.\n`);
  }
  process.exitCode = report.failures.length > 0 ? 1 : 0;
}

export async function sweepAction(flags: Flags): Promise<void> {
  const { update, merge, cut, json } = flags;
  if (merge && update === undefined) return show(mergeSweeps(merge.map(readReport)), json);
  if (merge || update === undefined) throw new InputError("give either --update FILE or --merge REPORTS");
  const shard = parseShard(flags.shard ?? "1/1");
  const sweep = await recordSweep({ ...flags, update });
  if (cut !== undefined) return replay(sweep, cut, json);
  show(await runOnThreads(sweep, { ...flags, update }, shard, flags.jobs), json);
}
