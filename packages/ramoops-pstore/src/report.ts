import { formatSize, hex, printable } from "@dryboot/bytes";
import { formatParameters } from "./format/layout.ts";
import type { CrashRecord } from "./format/records.ts";
import type { CrashLogs } from "./reader.ts";
import { summariseCrash } from "./summary.ts";

/** The last second that has a four-digit year. */
const LATEST_TIME = 253_402_300_799;

function formatTime(seconds: number): string {
  if (seconds > LATEST_TIME) return `${seconds} s after 1970`;
  return `${new Date(seconds * 1000).toISOString().slice(0, 19).replace("T", " ")} UTC`;
}

function formatRecord(record: CrashRecord): string {
  const { name, contents, time, compressor, ecc, salvaged } = record;
  const { reason, fault, panic, uptime, location, task, callTrace = [] } = summariseCrash(record) ?? {};
  const facts = [formatSize(contents.length), time !== undefined && formatTime(time), compressor];
  const rows = [
    ["Salvaged", salvaged],
    ["Note", name.endsWith(".enc.z") && "it is compressed and cannot be unpacked whole, so it is kept as it is"],
    ["ECC", ecc && `${ecc.corrected} bytes corrected, ${ecc.badBlocks} blocks beyond repair`],
    ["Reason", reason && (uptime === undefined ? reason : `${reason}, ${uptime.toFixed(3)} s after boot`)],
    ["Fault", fault],
    ["Then", panic],
    ["In", location],
    ["Task", task],
    ...callTrace.map((frame, i) => [i === 0 ? "Calls" : "", frame]),
  ] as const;
  const details = rows.map(([label, value]) => (value ? `  ${label.padEnd(10)}${value}\n` : ""));
  return `${name}: ${facts.filter(Boolean).join(", ")}\n${details.join("")}`;
}

/** The regions and a summary of each record, as text that is safe on a terminal. */
export function formatCrashLogs({ regions, records, base }: CrashLogs): string {
  const layouts = regions.map(({ offset, parameters, zones, given }) => {
    const place = base === undefined ? `offset 0x${hex(offset)}` : `0x${hex(base + offset)}`;
    const count = `${zones.length} zone${zones.length === 1 ? "" : "s"}`;
    return `${given ? "Read" : "Found"} ${count} at ${place}: ${formatParameters(parameters)}\n`;
  });
  const parts = records.length > 0 ? records.map(formatRecord) : ["The zones hold no records.\n"];
  return printable([layouts.join(""), ...parts].join("\n"));
}
