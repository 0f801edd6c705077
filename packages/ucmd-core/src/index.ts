export { type AutobootHooks, autoboot, type BootCounter, environmentBootCounter, printBanner } from "./autoboot.ts";
export { type Architecture, architectures, type BoardInfo } from "./board-info.ts";
export {
  type Command,
  type CommandFlags,
  type Completer,
  type DataWidth,
  dataWidth,
  FAILURE,
  findCommand,
  type Handler,
  type Status,
  SUCCESS,
  type Subcommand,
  subcommands,
  USAGE,
} from "./command.ts";
export { type CommandLoader, CommandTable } from "./command-table.ts";
export { generalCommands } from "./commands/general.ts";
export type { Environment } from "./env/environment.ts";
export {
  decodeEnvironment,
  detectEnvironmentLayout,
  type Entry,
  encodeEnvironment,
  type ImageLayout,
  parseEntries,
} from "./env/format.ts";
export type { Copy, EnvironmentStore } from "./env/store.ts";
export { loadOverlap } from "./findings.ts";
export { type BootPart, Halt, type Handoff, type MemoryRegion, type Outcome, type Stop } from "./halt.ts";
export type { Script } from "./hush/interpreter.ts";
export { parseScript } from "./hush/parser.ts";
export type * from "./hush/syntax.ts";
export type { Memory } from "./memory.ts";
export { parseDecimal, parseHex, parseSigned, parseWhole, scanNumber } from "./numbers.ts";
export { createSession, type Session, type SessionOptions } from "./session.ts";
export { type Ending, Shell, type ShellOptions, type ShellWatcher } from "./shell.ts";
export { nearestName } from "./suggest.ts";
export { LiveTerminal, ScriptedTerminal, type Terminal } from "./terminal/terminal.ts";
export { type Behaviour, type UbootVersion, ubootVersions, versionDifferences } from "./versions/index.ts";
export type { Volume, Volumes } from "./volume.ts";
