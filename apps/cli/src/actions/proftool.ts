import { type ByteSink, hex, InputError, printable } from "@dryboot/bytes";
import {
  buildCallTree,
  compareTimes,
  type FunctionFilter,
  formatComparison,
  formatFunctionTimes,
  functionTimes,
  openTrace,
  Profile,
  parseFilters,
  parseSystemMap,
  writeFlameGraph,
  writeFoldedStacks,
  writeFtraceText,
  writePerfetto,
  writeTraceDat,
} from "@dryboot/ftrace-proftool";
import { readSmallFile, refuseOverwrite, writeAtomically } from "../host/files.ts";
import { writeError } from "../host/output.ts";
import { openImage } from "../unpack/open-image.ts";

interface Flags {
  readonly map: string;
  readonly trace?: string;
  readonly profile?: string;
  readonly output?: string;
  readonly format?: "function" | "funcgraph" | "text" | "calls" | "timing";
  readonly config?: string;
  readonly verbosity?: number;
  readonly include?: readonly string[];
  readonly exclude?: readonly string[];
  readonly baseline?: string;
  readonly baselineMap?: string;
  readonly top?: number;
  readonly json?: boolean;
}

interface Job {
  readonly flags: Flags;
  readonly profile: Profile;
  readonly sink: ByteSink;
  open(trace: string, map: string): Profile;
}

export const DEFAULT_ROWS = 30;

const timesOf = (profile: Profile) => functionTimes(buildCallTree(profile));

function writeTable<T>({ flags, sink }: Job, rows: T[], format: (rows: T[], limit: number) => string): void {
  const json = () => `${JSON.stringify(rows.slice(0, flags.top), undefined, 2)}\n`;
  sink.write(Buffer.from(flags.json ? json() : format(rows, flags.top ?? DEFAULT_ROWS)));
}

const COMMANDS = {
  "dump-ftrace"({ flags: { format, output }, profile, sink }) {
    if (format === "text" || (!format && !output)) writeFtraceText(profile, sink);
    else writeTraceDat(profile, format === "funcgraph" ? format : "function", sink);
  },
  "dump-flamegraph"({ flags, profile, sink }) {
    // proftool reads only the versioned format here, and takes it as it comes.
    const tree = buildCallTree(profile, { repair: profile.trace.format !== "versioned" });
    writeFoldedStacks(tree, flags.format === "timing" ? "timing" : "calls", sink);
  },
  "dump-html": ({ profile, sink }) => writeFlameGraph(buildCallTree(profile), sink, { title: profile.trace.name }),
  "dump-perfetto": ({ profile, sink }) => writePerfetto(profile, sink),
  report: (job) => writeTable(job, timesOf(job.profile), formatFunctionTimes),
  compare(job) {
    const { baseline, baselineMap, map } = job.flags;
    if (!baseline) throw new InputError("compare needs the earlier trace: give --baseline FILE");
    writeTable(
      job,
      compareTimes(timesOf(job.open(baseline, baselineMap ?? map)), timesOf(job.profile)),
      formatComparison,
    );
  },
} satisfies Record<string, (job: Job) => void>;

function filtersOf({ include = [], exclude = [] }: Flags): FunctionFilter[] {
  const filter = (included: boolean) => (pattern: string) => {
    try {
      return { include: included, pattern: new RegExp(pattern) };
    } catch {
      throw new InputError(`"${pattern}" is not a regular expression`);
    }
  };
  return [
    ...(include.length > 0 ? [filter(false)("")] : []),
    ...include.map(filter(true)),
    ...exclude.map(filter(false)),
  ];
}

export async function proftoolAction(command: keyof typeof COMMANDS, flags: Flags): Promise<void> {
  const trace = flags.profile ?? flags.trace;
  if (trace === undefined) throw new InputError("give the trace with -t FILE");
  const config = flags.config ?? (flags.profile && flags.trace);
  const warn = (text: string) => flags.verbosity === 0 || writeError(`dryboot: warning: ${printable(text)}\n`);

  const configured = config ? parseFilters(readSmallFile(config), config) : [];
  const ignoresConfig = command === "dump-flamegraph" && configured.length > 0;
  if (ignoresConfig) warn(`dump-flamegraph ignores ${config}, as proftool does; --include and --exclude apply`);
  const filters = [...(ignoresConfig ? [] : configured), ...filtersOf(flags)];

  const profiles: Profile[] = [];
  const open = (file: string, map: string) => {
    const symbols = parseSystemMap(readSmallFile(map), map);
    const profile = new Profile(openTrace(openImage(file)), symbols, { filters, mapName: map });
    profiles.push(profile);
    return profile;
  };
  const profile = open(trace, flags.map);
  const output = flags.output ?? "-";
  refuseOverwrite(
    output,
    [trace, flags.map, config, flags.baseline, flags.baselineMap].flatMap((file) => file || []),
  );
  await writeAtomically(output, (sink) => COMMANDS[command]({ flags, profile, sink, open }));

  for (const { trace, warnings } of profiles) {
    for (const { message, offset } of warnings) warn(`${trace.name}: offset 0x${hex(offset)}: ${message}`);
    if (warnings.some(({ kind }) => kind === "wrong-map")) process.exitCode = 1;
  }
}
