export { Board, type BoardOptions, type Machine, type PowerOptions } from "./board.ts";
export { builtinBoard, builtinBoards } from "./builtin/index.ts";
export type { BoardDescription } from "./description.ts";
export { FindingLog } from "./finding-log.ts";
export { formatFinding, formatOutcome, type MemoryRow, memoryRows } from "./format-report.ts";
export { readScript, readVariables, type ScriptInput } from "./inputs.ts";
export { MediaState } from "./media-state.ts";
export { decodeHandoff, type PowerCycle, type RunOptions, type RunReport, startPowerCycle } from "./power-cycle.ts";
export {
  type BootOptions,
  boot,
  type ConsoleOptions,
  runConsole,
  runInput,
  runScript,
} from "./runs.ts";
export type { BoardHost, Medium, Parts } from "./wiring.ts";
