export type { Code, Label, ValueType } from "./encoding.ts";
export { control, f32, f64, i32, i64, local, v128 } from "./instructions.ts";
export { emitModule, type FunctionDefinition, type ModuleDefinition, type Signature } from "./module.ts";
