import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { Board, boot, formatFinding, formatOutcome, type Machine, readScript, runScript } from "@dryboot/boards";
import { type ByteSink, sourceOf } from "@dryboot/bytes";
import {
  buildCallTree,
  formatFunctionTimes,
  formatSystemMap,
  functionTimes,
  openTrace,
  Profile,
  writeFlameGraph,
} from "@dryboot/ftrace-proftool";
import type { BoardFlags } from "../board-options.ts";
import { readSmallFile, writeAtomically } from "../host/files.ts";
import { writeError, writeJson, writeOutput } from "../host/output.ts";
import { openBoard } from "../open-board.ts";
import { DEFAULT_ROWS } from "./proftool.ts";

const TRACE = { bufferSize: 64 << 20, depthLimit: 1000 };

/** Traces one boot or one script, on any board: it need not have the `trace` command. */
export async function profileAction(file: string | undefined, flags: BoardFlags & { output?: string; top?: number }) {
  const script = file === undefined ? undefined : readScript(readSmallFile(file), file);
  const { board: plain, save } = await openBoard(flags);
  const board = new Board({ ...plain.description, trace: TRACE }, { ...plain.options, state: plain.state });
  const machines: Machine[] = [];
  const options = { onPower: (machine: Machine) => machines.push(machine), boots: 1 };
  const [report] = script ? [await runScript(board, script, options)] : await boot(board, options);
  await save();
  const tracer = machines[0]?.parts.tracer;
  if (!report) return;
  process.exitCode = report.status;
  if (!flags.json) writeError(report.findings.map(formatFinding).join(""));
  if (!tracer || (report.outcome !== "handoff" && !(script && report.status === 0))) writeError(formatOutcome(report));
  if (!tracer) return;

  tracer.enterPhase();
  const { collector, symbols } = tracer;
  if (collector.stats.dropped > 0) writeError("dryboot: warning: the trace buffer filled up, so the end is missing\n");
  const calls = collector.listCalls().bytes;
  const tree = buildCallTree(new Profile(openTrace(sourceOf(calls)), symbols));
  const times = functionTimes(tree);
  if (flags.json) writeJson({ ...report, times: times.slice(0, flags.top) });
  else
    writeOutput(
      formatFunctionTimes(
        times.filter(({ total }) => total > 0),
        flags.top ?? DEFAULT_ROWS,
      ),
    );

  if (flags.output === undefined) return;
  const files: Record<string, (sink: ByteSink) => void> = {
    "calls.bin": (sink) => sink.write(calls),
    "System.map": (sink) => sink.write(Buffer.from(formatSystemMap(symbols))),
    "flame.html": (sink) =>
      writeFlameGraph(tree, sink, { title: `${file ?? "Boot"} on ${board.description.name}, in modelled time` }),
  };
  mkdirSync(flags.output, { recursive: true });
  for (const [name, fill] of Object.entries(files)) await writeAtomically(join(flags.output, name), fill);
}
