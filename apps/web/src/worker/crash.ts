import { decodeTextFile, decodeUtf8, hex, InputError, printable, toByteString } from "@dryboot/bytes";
import {
  type CrashRecord,
  type CrashSummary,
  formatCrashLogs,
  readCrashLogs,
  settingsFromCommandLine,
  summariseCrash,
} from "@dryboot/ramoops-pstore";
import { blobPart, openFile, readFile } from "./sources.ts";

const MAX_TEXT = 500_000;

export interface ShownRecord extends Omit<CrashRecord, "contents"> {
  readonly summary?: CrashSummary;
  /** The end of its contents, with control characters spelt out. */
  readonly text: string;
  readonly file: File;
}

export interface CrashReport {
  /** Where each region lies, and its layout. */
  readonly regions: readonly string[];
  readonly warnings: readonly string[];
  readonly records: readonly ShownRecord[];
  /** What `dryboot pstore list` prints. */
  readonly listing: File;
}

function shown(record: CrashRecord): ShownRecord {
  const { contents, ...facts } = record;
  const text = printable(decodeUtf8(toByteString(contents)).slice(-MAX_TEXT).replace(/\r+\n/g, "\n"));
  return { ...facts, summary: summariseCrash(record), text, file: new File([blobPart(contents)], record.name) };
}

function settingsOf(commandLine: string) {
  const settings = settingsFromCommandLine(commandLine);
  if (settings || commandLine.trim() === "") return settings;
  throw new InputError("the command line has no ramoops.mem_size, without which Linux ignores the rest");
}

export const crash = {
  /** Reads a ramoops dump. A kernel command line gives its layout, which is otherwise worked out. */
  dump(file: File, commandLine: string): CrashReport {
    const logs = readCrashLogs(openFile(file), { settings: settingsOf(commandLine) });
    if (logs.regions.length + logs.records.length === 0)
      throw new InputError("no ramoops zones were found", { file: file.name });
    const listing = formatCrashLogs(logs);
    return {
      regions: listing.split("\n").slice(0, logs.regions.length),
      warnings: logs.warnings,
      records: logs.records.map(shown),
      listing: new File([listing], "crash-logs.txt"),
    };
  },

  /** Reads a log that is text already, such as a file of /sys/fs/pstore or what a serial line showed. */
  log(file: File): CrashReport {
    const bytes = readFile(file);
    // A serial line gives a NUL when the board resets.
    const wide = /^(fffe|feff)$/.test(hex(bytes[0] ?? 0) + hex(bytes[1] ?? 0));
    const { text } = decodeTextFile(wide ? bytes : bytes.filter((byte) => byte !== 0), file.name);
    const record: CrashRecord = {
      name: file.name,
      kind: "console",
      offset: 0,
      contents: new TextEncoder().encode(text),
    };
    const listing = formatCrashLogs({ regions: [], records: [record], warnings: [], base: undefined });
    return { regions: [], warnings: [], records: [shown(record)], listing: new File([listing], "crash-log.txt") };
  },
};
