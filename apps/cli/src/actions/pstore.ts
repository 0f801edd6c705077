import { mkdirSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { InputError, printable } from "@dryboot/bytes";
import {
  type CrashRecord,
  eccSizeOf,
  formatCrashLogs,
  type RamoopsParameters,
  type RamoopsSettings,
  readCrashLogs,
  settingsFromCommandLine,
  settingsFromTree,
  summariseCrash,
} from "@dryboot/ramoops-pstore";
import { readSmallFile, refuseOverwrite, writeAtomically } from "../host/files.ts";
import { writeError, writeJson, writeOutput } from "../host/output.ts";
import { openImage } from "../unpack/open-image.ts";

interface Flags extends Partial<Omit<RamoopsParameters, "eccSize">> {
  readonly ecc?: number;
  readonly memAddress?: number;
  readonly base?: number;
  readonly cmdline?: string;
  readonly dtb?: string;
  readonly map?: string;
  readonly output?: string;
  readonly json?: boolean;
}

/** File systems refuse times much beyond this. */
const LATEST_FILE_TIME = 2 ** 33;

async function settingsInTree(file: string): Promise<RamoopsSettings> {
  const { FlatTree } = await import("@dryboot/boot-image");
  const tree = new FlatTree(readSmallFile(file));
  try {
    const settings = settingsFromTree(tree);
    if (settings) return settings;
  } catch (error) {
    throw error instanceof InputError ? new InputError(error.message, { file }) : error;
  }
  throw new InputError("this device tree has no enabled ramoops node", { file });
}

async function describedSettings({ cmdline, dtb }: Flags): Promise<RamoopsSettings | undefined> {
  if (dtb !== undefined) return settingsInTree(dtb);
  if (cmdline === undefined) return undefined;
  const settings = settingsFromCommandLine(cmdline);
  if (!settings) throw new InputError("--cmdline has no ramoops.mem_size, without which Linux ignores the rest");
  return settings;
}

async function settingsOf(flags: Flags): Promise<Partial<RamoopsSettings>> {
  const { memAddress: address, memSize, recordSize, consoleSize, ftraceSize, pmsgSize, ecc } = flags;
  const typed = { address, memSize, recordSize, consoleSize, ftraceSize, pmsgSize, eccSize: ecc && eccSizeOf(ecc) };
  const given = Object.entries(typed).filter(([, value]) => value !== undefined);
  return { ...(await describedSettings(flags)), ...Object.fromEntries(given) };
}

async function writeRecords(records: readonly CrashRecord[], folder: string, dump: string): Promise<void> {
  for (const { name } of records) refuseOverwrite(join(folder, name), [dump]);
  mkdirSync(folder, { recursive: true });
  for (const { name, contents, time } of records) {
    const path = join(folder, name);
    await writeAtomically(path, (sink) => sink.write(contents));
    if (time && time < LATEST_FILE_TIME) utimesSync(path, time, time);
  }
}

/** `list`, and with an output folder `extract`. */
export async function pstoreAction(dump: string, flags: Flags): Promise<void> {
  const { map, base, output, json } = flags;
  const symbols = map ? (await import("@dryboot/ftrace-proftool")).parseSystemMap(readSmallFile(map), map) : undefined;
  const logs = readCrashLogs(openImage(dump), { settings: await settingsOf(flags), base, symbols });
  const tell = (text: string) => writeError(`dryboot: ${printable(text)}\n`);
  for (const warning of logs.warnings) tell(`warning: ${dump}: ${warning}`);
  const empty = logs.regions.length === 0 && logs.records.length === 0;
  if (empty) {
    tell(`${dump}: no ramoops zones were found`);
    process.exitCode = 1;
  } else if (output !== undefined) {
    await writeRecords(logs.records, output, dump);
  }

  const describe = (record: CrashRecord) => {
    const { contents, ...facts } = record;
    return { ...facts, size: contents.length, summary: summariseCrash(record) };
  };
  if (json) writeJson({ ...logs, records: logs.records.map(describe) });
  else if (!empty) writeOutput(formatCrashLogs(logs));
}
