import { hex } from "@dryboot/bytes";
import { type Command, type Shell, type Status, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import type { TraceChunk, TraceCollector } from "../collector.ts";
import { grouped } from "../output/numbers.ts";

export interface TraceCommandOptions {
  /** Where `trace stats` says that the buffer is. */
  readonly bufferAddress: number;
  /** Hears that a list has been written to RAM. */
  readonly onDump?: () => void;
}

const HELP = `stats                    - count what has been recorded
trace pause                    - stop recording
trace resume                   - go on recording
trace funclist [<addr> <size>] - write how often each function ran to RAM
trace calls [<addr> <size>]    - write each entry and exit to RAM`;

const WIPE_HELP = "\ntrace wipe                     - forget what has been recorded";

function printStats(shell: Shell, { stats }: TraceCollector, bufferAddress: number): void {
  const line = (count: number, what: string) => shell.print(`${grouped(count).padStart(15)} ${what}\n`);
  line(stats.sites, "function sites");
  line(stats.calls, "function calls");
  line(stats.untracked, "untracked function calls");
  line(stats.records, `traced function calls${stats.dropped ? ` (${stats.dropped} dropped due to overflow)` : ""}`);
  line(stats.maxDepth, "maximum observed call depth");
  line(stats.depthLimit, "call depth limit");
  line(stats.tooDeep, "calls not traced due to depth");
  if (!shell.has("versioned-trace")) return;
  line(stats.capacity, "max function calls");
  shell.print(`\ntrace buffer ${hex(bufferAddress)} call records ${hex(bufferAddress + stats.recordsOffset)}\n`);
}

/** Writes to the given buffer, or with fewer than two arguments after what was written last. */
function dump(shell: Shell, argv: readonly string[], title: string, list: (room: number) => TraceChunk): void {
  const { env } = shell;
  const given = argv.length >= 4;
  const base = given ? shell.parseAddress(argv[2]) : (env.getHex("profbase") ?? 0);
  const size = given ? shell.parseAddress(argv[3]) : (env.getHex("profsize") ?? 0);
  const offset = given ? 0 : (env.getHex("profoffset") ?? 0);
  const room = size - offset;
  const { bytes, needed } = list(room);
  if (bytes.length > 0) shell.memory.load(base + offset, bytes, "the trace");
  if (needed > room) shell.print(`Error: truncated (0x${hex(needed)} bytes needed)\n`);
  // Deliberate: an offset past the end leaves U-Boot with a room that has wrapped around.
  const used = room < 0 ? needed : Math.min(room, needed);
  shell.print(`${title} dumped to ${hex(base + offset, 8)}, size 0x${hex(used)}\n`);
  env.setHex("profbase", base);
  env.setHex("profsize", size);
  env.setHex("profoffset", offset + used);
}

/** U-Boot's `trace`, for any collector. */
export function traceCommand(collector: TraceCollector, { bufferAddress, onDump }: TraceCommandOptions): Command {
  const canWipe = collector.encoding.format === "versioned";
  const run = (shell: Shell, argv: readonly string[]): Status => {
    // Deliberate: only the first letter of the sub-command counts.
    const letter = argv[1]?.[0];
    if (letter === "s") {
      printStats(shell, collector, bufferAddress);
    } else if (letter === "p" || letter === "r") {
      collector.enabled = letter === "r";
    } else if (letter === "c" || letter === "f") {
      if (letter === "c") dump(shell, argv, "Call list", (room) => collector.listCalls(room));
      else dump(shell, argv, "Function trace", (room) => collector.listFunctions(room));
      onDump?.();
    } else if (letter === "w" && canWipe) {
      collector.wipe();
      shell.print(`trace: initialized, ${collector.enabled ? "" : "not "}enabled\n`);
    } else {
      return USAGE;
    }
    return SUCCESS;
  };
  const help = canWipe ? HELP + WIPE_HELP : HELP;
  return { name: "trace", maxArgs: 4, repeatable: true, usage: "look at and save the trace of this boot", help, run };
}
