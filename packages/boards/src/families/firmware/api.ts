export { GdbStub, SymbolTable } from "@dryboot/cpu-603e";
export { type Firmware, type FirmwareFile, type FirmwareOptions, startFirmware } from "./firmware.ts";
export { type FirmwareTrace, readSymbols, startProfiling } from "./profiler.ts";
export { type FirmwareEnding, type FirmwareRunOptions, runFirmware } from "./run.ts";
