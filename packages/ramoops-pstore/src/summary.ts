import { decodeUtf8, toByteString } from "@dryboot/bytes";
import type { CrashRecord } from "./format/records.ts";

/** What a log says of a crash. The text is the log's own, so escape it before showing it. */
export interface CrashSummary {
  /** Why the kernel dumped its log: `Panic`, `Oops`, `Shutdown` and so on. */
  readonly reason: string;
  /** The line that reports the fault. */
  readonly fault?: string;
  /** The panic's message, if it only follows from the fault. */
  readonly panic?: string;
  /** The seconds since boot at which the fault was logged. */
  readonly uptime?: number;
  /** The function that faulted, or that called `panic`. */
  readonly location?: string;
  /** Such as `sh (pid 87, CPU 0)`. */
  readonly task?: string;
  /** Innermost first, without the frames that the kernel marks as doubtful. */
  readonly callTrace: readonly string[];
}

interface Line {
  readonly uptime: number | undefined;
  readonly text: string;
}

/** The level, the time, and the calling task or processor. */
const PREFIX = /^(?:<\d+>)?(?:\[ *(\d+\.\d+)\])?(?:\[ *[TC]\d+\])? ?/;
const PANIC = /^Kernel panic - not syncing: /;
/** A panic that only follows from an earlier report. */
const CONSEQUENCE = /Fatal exception|Attempted to kill|Aiee|hung_task|softlockup|panic_on_warn|Oops/;
const FAULT =
  /^(BUG: |Unable to handle |kernel BUG at |Oops\b(?!#)|Internal error: |Unhandled fault|general protection fault|invalid opcode: |divide error: |watchdog: BUG: |INFO: task .* blocked |WARNING: CPU: )/;
const END_OF_REPORT = /^---\[ end |^Call [Tt]race:/;
/** How far a fault's first line may be from its last. */
const REPORT_LINES = 30;
const SYMBOL = String.raw`[\w.$]+\+0x[\da-f]+/0x[\da-f]+(?: \[[\w-]+\])?`;
/** On x86, arm64, arm, PowerPC and RISC-V. */
const PROGRAM_COUNTER = new RegExp(
  String.raw`^(?:[RE]IP: (?:0010:)?|pc : |PC is at |NIP \[[\da-f]+\] |epc : )(${SYMBOL})`,
);
/** A frame may follow addresses in brackets. 32-bit Arm prints `callee from caller`. */
const FRAME = new RegExp(
  String.raw`^\s*(?:\[<?[\da-f]+>?\] ){0,2}(?:\(?([\w.$]+)(?: \[[\w-]+\])?\)? from (?:\[<[\da-f]+>\] )?\(?)?(${SYMBOL})`,
);
/** arm64 shows the registers before its list of frames, and the others after it. */
const END_OF_TRACE = /^---\[ end |^Kernel panic|^Kernel Offset|^CPU: ?\d|^Sending NMI|^SMP: stopping/;
const MAX_LINE = 1024;

function linesOf(contents: Uint8Array): Line[] {
  return decodeUtf8(toByteString(contents))
    .split(/\r?\n/)
    .map((line) => {
      const [prefix = "", uptime] = PREFIX.exec(line.slice(0, 64)) ?? [];
      return { uptime: uptime === undefined ? undefined : Number(uptime), text: line.slice(prefix.length, MAX_LINE) };
    });
}

/** The first line of the last fault's report, or -1. */
function lastFault(lines: readonly Line[]): number {
  let start = lines.findLastIndex(({ text }) => FAULT.test(text));
  for (let i = start - 1, least = start - REPORT_LINES; i >= Math.max(0, least); i--) {
    if (END_OF_REPORT.test(lines[i]?.text ?? "")) break;
    if (FAULT.test(lines[i]?.text ?? "")) start = i;
  }
  return start;
}

function framesOf(report: readonly Line[]): string[] {
  const frames: string[] = [];
  for (const { text } of report) {
    if (frames.length > 0 && END_OF_TRACE.test(text)) break;
    const [, callee, symbol] = FRAME.exec(text) ?? [];
    if (callee && frames.length === 0) frames.push(callee);
    if (symbol && !text.endsWith("(unreliable)")) frames.push(symbol);
  }
  return frames;
}

function firstMatch(report: readonly Line[], pattern: RegExp): string[] {
  return pattern.exec(report.find(({ text }) => pattern.test(text))?.text ?? "") ?? [];
}

/** Sums up the last crash in a dmesg or console record. Nothing if the record shows none. */
export function summariseCrash({ kind, name, contents }: CrashRecord): CrashSummary | undefined {
  if ((kind !== "dmesg" && kind !== "console") || name.endsWith(".enc.z")) return undefined;
  const lines = linesOf(contents);
  const title = /^(\w+)#\d+ Part\d+$/.exec(lines[0]?.text ?? "")?.[1];
  if (title && title !== "Panic" && title !== "Oops") return { reason: title, callTrace: [] };

  const panicAt = title === "Oops" ? -1 : lines.findLastIndex(({ text }) => PANIC.test(text));
  const panic = lines[panicAt]?.text;
  // The dump of a panic that has lost the panic's line must not be blamed on an earlier oops.
  const caused = panic ? CONSEQUENCE.test(panic) : title !== "Panic";
  const faultAt = caused ? lastFault(panic ? lines.slice(0, panicAt) : lines) : -1;
  const start = faultAt >= 0 ? faultAt : panicAt;
  if (start < 0) return title ? { reason: title, callTrace: [] } : undefined;

  const report = lines.slice(start);
  const callTrace = framesOf(report);
  const [, cpu, pid, command] = firstMatch(
    report,
    /^CPU: (\d+) (?:UID: \d+ )?PID: (\d+) Comm: (.*?) (?:Not t|T)ainted/,
  );
  const inPanic = callTrace.findLastIndex((frame) => /^v?panic\+/.test(frame));
  return {
    reason: title ?? (panic ? "Panic" : "Oops"),
    fault: report[0]?.text,
    panic: faultAt >= 0 ? panic : undefined,
    uptime: report[0]?.uptime,
    location: faultAt >= 0 ? firstMatch(report, PROGRAM_COUNTER)[1] : inPanic < 0 ? undefined : callTrace[inPanic + 1],
    task: command && `${command} (pid ${pid}, CPU ${cpu})`,
    callTrace,
  };
}
