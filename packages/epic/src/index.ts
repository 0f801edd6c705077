export { type Connection, EpicDriver, type EpicSetup, type Registration } from "./driver/driver.ts";
export { Epic, type EpicOptions, type EpicState, type SourceStatus } from "./model/epic.ts";
export { epicRegisters } from "./model/registers.ts";
export { type InternalSource, openPicNumber, type SourceName } from "./model/sources.ts";
export type { Timer } from "./model/timer.ts";
