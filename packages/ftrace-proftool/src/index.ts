export { buildCallTree, type CallTree, type CallTreeOptions, type Frame } from "./analysis/call-tree.ts";
export { compareTimes, type FunctionChange, type FunctionTime, functionTimes } from "./analysis/functions.ts";
export { type Call, Profile, type ProfileOptions } from "./analysis/profile.ts";
export {
  type CollectorOptions,
  type TraceBuffer,
  type TraceChunk,
  TraceCollector,
  type TraceStats,
} from "./collector.ts";
export { type FunctionFilter, parseFilters } from "./format/filters.ts";
export { formatSystemMap, type MapSymbol, parseSystemMap } from "./format/system-map.ts";
export { openTrace, type TraceFile, type TraceWarning } from "./format/trace-file.ts";
export type { TraceEncoding, TraceFormat } from "./format/trace-format.ts";
export { type FlameGraphOptions, writeFlameGraph } from "./output/flame-graph.ts";
export { writeFoldedStacks } from "./output/folded.ts";
export { writeFtraceText } from "./output/ftrace-text.ts";
export { writePerfetto } from "./output/perfetto.ts";
export { formatComparison, formatFunctionTimes } from "./output/tables.ts";
export { writeTraceDat } from "./output/trace-dat.ts";
