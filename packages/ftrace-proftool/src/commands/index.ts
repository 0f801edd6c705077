export { BootStages } from "./boot-stages.ts";
export { bootstageCommand } from "./bootstage.ts";
export { ScriptTracer, type ScriptTracerOptions } from "./script-tracer.ts";
export { type TraceCommandOptions, traceCommand } from "./trace.ts";
