export type { BadBlock, BlockSize } from "./dump/blocks.ts";
export { type DecodeOptions, decodeDump } from "./dump/decode.ts";
export { describeDetection, describeLayout, describeReport } from "./dump/describe.ts";
export {
  type Detected,
  type Detection,
  type DetectOptions,
  detectLayout,
  type Undetected,
} from "./dump/detect/detect.ts";
export type { Evidence } from "./dump/detect/evidence.ts";
export { type EncodeOptions, type EncodeReport, encodeDump } from "./dump/encode.ts";
export { type ByteRole, inspectPage, type PageView } from "./dump/inspect.ts";
export { type DumpJob, type DumpJobResult, type DumpWorker, runDumpJob } from "./dump/job.ts";
export type { StreamOptions } from "./dump/pipeline.ts";
export { BLOCK_STATES, type DecodeReport, type LostRange } from "./dump/report.ts";
