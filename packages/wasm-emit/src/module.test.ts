import fc from "fast-check";
import { expect, test } from "vitest";
import { control, emitModule, f32, f64, i32, i64, local, v128 } from "./index.ts";

const instantiate = (definition, env = {}) =>
  new WebAssembly.Instance(new WebAssembly.Module(emitModule(definition)), { env }).exports;
const evaluate = (type, body) => instantiate({ functions: [{ name: "f", results: [type], body }] }).f();

test("constants of every size survive", () => {
  fc.assert(fc.property(fc.integer(), (n) => evaluate("i32", i32.const(n)) === n));
  fc.assert(fc.property(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), (n) => evaluate("i64", i64.const(n)) === n));
  expect(evaluate("i32", i32.const(0xffffffff))).toBe(-1);
});

test("the last operator of each series has the right opcode", () => {
  expect(evaluate("i32", i32.ge_u(i32.const(-1), i32.const(1)))).toBe(1);
  expect(evaluate("i32", i32.rotr(i32.const(0x12), i32.const(4)))).toBe(0x20000001);
  expect(evaluate("i32", i32.extend16_s(i32.const(0x8000)))).toBe(-0x8000);
  expect(evaluate("i32", i32.trunc_sat_f64_u(f64.const(-3)))).toBe(0);
  expect(evaluate("i64", i64.rotr(i64.extend_i32_u(i32.const(-1)), i64.const(32)))).toBe(-(2n ** 32n));
  expect(evaluate("f64", f64.copysign(f64.const(2), f64.const(-1)))).toBe(-2);
  expect(evaluate("f64", f64.promote_f32(f32.sqrt(f32.demote_f64(f64.const(2)))))).toBe(Math.fround(Math.SQRT2));
});

test("a loop calls an imported function", () => {
  const seen = [];
  const body = control.loop("again", [
    control.call(0, local.get(0)),
    control.if(local.tee(0, i32.sub(local.get(0), i32.const(1))), control.br("again")),
  ]);
  const { countDown } = instantiate(
    { imports: [{ name: "see", params: ["i32"] }], functions: [{ name: "countDown", params: ["i32"], body }] },
    { see: (n) => seen.push(n) },
  );
  countDown(3);
  expect(seen).toEqual([3, 2, 1]);
});

test("vectors work on imported memory", () => {
  const memory = new WebAssembly.Memory({ initial: 1 });
  const bytes = new Uint8Array(memory.buffer).fill(0x0f, 0, 16).fill(0x3c, 200, 216);
  const body = v128.store(i32.const(32), v128.xor(v128.load(i32.const(0)), v128.load(i32.const(0), 200)));
  instantiate({ memory: true, functions: [{ name: "f", body }] }, { memory }).f();
  expect([...bytes.subarray(32, 48)]).toEqual(new Array(16).fill(0x33));
});

test("one module calls into another through a table", () => {
  const table = new WebAssembly.Table({ element: "anyfunc", initial: 2 });
  const unary = (body) => ({ table: true, functions: [{ name: "f", params: ["i32"], results: ["i32"], body }] });
  table.set(1, instantiate(unary(i32.popcnt(local.get(0))), { table }).f);
  expect(instantiate(unary(control.call_indirect(0, i32.const(1), local.get(0))), { table }).f(0xf1)).toBe(5);
});

test("a branch table picks a block by its label", () => {
  const choose = control.block("one", control.br_table(["zero", "one"], "zero", local.get(0)));
  const body = [control.block("zero", [choose, control.return(i32.const(11))]), i32.const(10)];
  const { f } = instantiate({ functions: [{ name: "f", params: ["i32"], results: ["i32"], body }] });
  expect([f(0), f(1), f(2)]).toEqual([10, 11, 10]);
  expect(() => evaluate("i32", control.br("nowhere"))).toThrow('"nowhere" is outside');
});
