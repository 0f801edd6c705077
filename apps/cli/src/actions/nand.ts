import { type ByteSink, type ByteSource, formatSize, InputError } from "@dryboot/bytes";
import {
  type DecodeOptions,
  type Detected,
  type DetectOptions,
  decodeDump,
  describeDetection,
  describeLayout,
  describeReport,
  detectLayout,
  encodeDump,
} from "@dryboot/nand-mtd/dump";
import { refuseOverwrite, writeAtomically } from "../host/files.ts";
import { writeError, writeJson, writeOutput } from "../host/output.ts";
import { showProgress } from "../host/progress.ts";
import { openImage } from "../unpack/open-image.ts";
import { flagsFor, givenLayout, knownLayout, type LayoutFlags, numberFlag } from "./nand-flags.ts";
import { withWorkers } from "./nand-workers.ts";

interface StreamFlags extends LayoutFlags {
  readonly output?: string;
  readonly jobs?: string;
}

interface DecodeFlags extends StreamFlags {
  readonly bad: DecodeOptions["badBlocks"];
  readonly partial?: boolean;
}

interface EncodeFlags extends StreamFlags {
  readonly badBlocks?: string;
  readonly size?: string;
  readonly programBlank?: boolean;
}

function detect(source: ByteSource, known: DetectOptions) {
  const progress = showProgress("Detecting");
  try {
    return detectLayout(source, { ...known, onProgress: progress.update });
  } finally {
    progress.end();
  }
}

const describeWithFlags = (detected: Detected, known: DetectOptions) =>
  `${describeDetection(detected)}${"Flags".padEnd(12)}${flagsFor(detected, known.busWidth)}\n`;

/** Prints a result as JSON or as text, keeping out of the way when the data goes to standard output. */
function print({ json, output }: StreamFlags, document: object, text: string, warnings: readonly string[] = []): void {
  if (json) writeJson(document);
  else (output === "-" ? writeError : writeOutput)(text);
  if (!json) for (const warning of warnings) writeError(`warning: ${warning}\n`);
}

function checkOutput(input: string, { output, json }: StreamFlags): void {
  if (output === "-" && json) throw new InputError("the data and --json cannot both go to standard output");
  if (output !== undefined) refuseOverwrite(output, [input]);
}

async function into<T>(output: string | undefined, fill: (sink: ByteSink) => Promise<T>): Promise<T> {
  if (output === undefined) return fill({ write() {} });
  let result: T | undefined;
  await writeAtomically(output, async (sink) => {
    result = await fill(sink);
  });
  return result as T;
}

export function detectAction(path: string, flags: LayoutFlags): void {
  const known = knownLayout(flags);
  givenLayout(known);
  const detection = detect(openImage(path), known);
  if (detection.found) {
    const document = { ...detection, flags: flagsFor(detection, known.busWidth) };
    print(flags, document, describeWithFlags(detection, known), detection.warnings);
  } else {
    print(flags, detection, `${detection.reason}\n`);
    process.exitCode = 1;
  }
}

export async function decodeAction(path: string, flags: DecodeFlags): Promise<void> {
  const known = knownLayout(flags);
  checkOutput(path, flags);
  const source = openImage(path);
  let layout = givenLayout(known);
  let detected: Detected | undefined;
  if (!layout) {
    const detection = detect(source, known);
    if (!detection.found) {
      const advice = "To decode it anyway, give --page, --oob and --ecc; --ecc none only takes the OOB away.";
      throw new InputError(`${detection.reason} ${advice}`, { file: source.name });
    }
    [detected, layout] = [detection, detection.layout];
  }

  const options = { blockPages: known.blockPages, badBlocks: flags.bad, partial: flags.partial };
  const report = await withWorkers("Decoding", source.size, numberFlag("jobs", flags.jobs), (stream) =>
    into(flags.output, (sink) => decodeDump(source, layout, { ...options, ...stream, sink })),
  );
  const warnings = [...new Set([...(detected?.warnings ?? []), ...report.warnings])];
  const document = { ...report, warnings, layout, evidence: detected?.evidence };
  const heading = detected ? describeWithFlags(detected, known) : describeLayout(layout);
  print(flags, document, `${heading}\n${describeReport(report)}`, warnings);
  if (!report.ok) process.exitCode = 1;
}

export async function encodeAction(path: string, flags: EncodeFlags): Promise<void> {
  const known = knownLayout(flags);
  const layout = givenLayout(known);
  if (!layout)
    throw new InputError(
      "encode needs --page, --oob and --ecc; `dryboot nand detect` finds them in a dump of the same board",
    );
  checkOutput(path, flags);
  const source = openImage(path);
  const options = {
    blockPages: known.blockPages,
    badBlocks: flags.badBlocks?.split(",").map((block) => numberFlag("badBlocks", block)),
    size: numberFlag("size", flags.size),
    programBlank: flags.programBlank,
  };
  const report = await withWorkers("Encoding", source.size, numberFlag("jobs", flags.jobs), (stream) =>
    into(flags.output, (sink) => encodeDump(source, layout, { ...options, ...stream, sink })),
  );
  const summary = `Wrote ${formatSize(report.outputSize)}. Pages: ${report.pages}, of which programmed: ${report.programmedPages}.`;
  print(flags, { ...report, layout }, `${describeLayout(layout)}\n${summary}\n`);
}
