export { Cpu603e, type CpuOptions, type CpuState, ProcessorRam } from "./cpu.ts";
export { disassemble } from "./isa/disassemble.ts";
export type { FlowObserver } from "./model/core.ts";
export type { Watchpoint } from "./model/memory.ts";
export type { RegisterName } from "./model/named-registers.ts";
export type { Stop } from "./runner.ts";
