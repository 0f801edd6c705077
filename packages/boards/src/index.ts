export { Board, type BoardOptions, type Machine, type PowerOptions } from "./board.ts";
export { builtinBoard, builtinBoards } from "./builtin/index.ts";
export type { BoardDescription } from "./description.ts";
export { FindingLog } from "./finding-log.ts";
export { formatFinding, formatOutcome } from "./format-report.ts";
export { readScript, readVariables, type ScriptInput } from "./inputs.ts";
export { MediaState } from "./media-state.ts";
export {
  type BootOptions,
  boot,
  type ConsoleOptions,
  decodeHandoff,
  type RunOptions,
  type RunReport,
  runConsole,
  runInput,
  runScript,
} from "./runs.ts";
export type { BoardHost, Medium, Parts } from "./wiring.ts";
