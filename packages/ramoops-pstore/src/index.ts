export type { FtraceCall, KernelSymbol } from "./format/ftrace.ts";
export { layOut, type RamoopsParameters, type Zone, type ZoneKind } from "./format/layout.ts";
export type { CrashRecord } from "./format/records.ts";
export type { Region } from "./format/region.ts";
export {
  type DeviceTree,
  eccSizeOf,
  type RamoopsSettings,
  settingsFromCommandLine,
  settingsFromTree,
} from "./format/settings.ts";
export type { Compressor } from "./format/unpacker.ts";
export type { EccCounts } from "./format/zone.ts";
export { type CrashLogs, type ReadOptions, readCrashLogs } from "./reader.ts";
export { formatCrashLogs } from "./report.ts";
export { type CrashSummary, summariseCrash } from "./summary.ts";
export { RamoopsWriter, type WriterOptions } from "./writer.ts";
