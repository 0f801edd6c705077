import { alignUp } from "@dryboot/bytes";
import { type Code, control, emitModule, i32, i64, local, type ValueType, v128 } from "@dryboot/wasm-emit";
import type { BitOrder } from "./bch-code.ts";
import { type Divider, pitchOf, remainderTables } from "./divider.ts";

/** Bytes of a message taken in each round, one table for each. */
const SLICE = 8;
const WASM_PAGE = 1 << 16;

const range = (length: number) => Array.from({ length }, (_, i) => i);
const SHIFT_BY_SLICE = range(16).map((i) => i + SLICE);

const xorAll = (terms: readonly Code[]): Code =>
  terms.length === 1
    ? terms
    : v128.xor(xorAll(terms.slice(0, terms.length >> 1)), xorAll(terms.slice(terms.length >> 1)));

/**
 * `divide(from, end, to)`, with the tables at address 0. Each round of a message waits for the table look-ups of the
 * round before, so several messages (lanes) go side by side to keep the processor busy.
 */
function emitKernel(pitch: number, span: number, lanes: number) {
  const vectors = range(pitch / 16);
  const [from, end, to, stop, head] = [0, 1, 2, 3, 4];
  const state = (lane: number, vector: number) => 5 + lane * vectors.length + vector;
  const eachState = (code: (lane: number, vector: number) => Code) =>
    range(lanes).map((lane) => vectors.map((vector) => code(lane, vector)));
  const advance = (pointer: number, by: number) => local.set(pointer, i32.add(local.get(pointer), i32.const(by)));

  const rowOf = (byte: number): Code => {
    // With a pitch that is a power of two, one rotation both picks the byte and scales it.
    const scale = Number.isInteger(Math.log2(pitch)) ? pitch : 1;
    const rotated = i32.wrap_i64(i64.rotr(local.get(head), i64.const((8 * byte - Math.log2(scale)) & 63)));
    const picked = i32.and(rotated, i32.const(0xff * scale));
    return scale === pitch ? picked : i32.mul(picked, i32.const(pitch));
  };
  const lookUp = (address: Code, byte: number, vector: number) =>
    v128.load(address, (SLICE - 1 - byte) * 256 * pitch + 16 * vector);
  const shifted = (lane: number, vector: number) => {
    const next = vector + 1 < vectors.length ? local.get(state(lane, vector + 1)) : v128.zero;
    return v128.shuffle(local.get(state(lane, vector)), next, SHIFT_BY_SLICE);
  };
  const round = (lane: number): Code => [
    local.set(head, i64.xor(v128.extract_i64(local.get(state(lane, 0)), 0), i64.load(local.get(from), lane * span))),
    vectors.map((vector) =>
      local.set(
        state(lane, vector),
        xorAll([shifted(lane, vector), ...range(SLICE).map((byte) => lookUp(rowOf(byte), byte, vector))]),
      ),
    ),
  ];

  const body = control.loop("messages", [
    eachState((lane, vector) => local.set(state(lane, vector), v128.zero)),
    local.set(stop, i32.add(local.get(from), i32.const(span))),
    control.loop("slices", [
      range(lanes).map(round),
      advance(from, SLICE),
      control.br_if("slices", i32.ne(local.get(from), local.get(stop))),
    ]),
    eachState((lane, vector) => v128.store(local.get(to), local.get(state(lane, vector)), lane * pitch + 16 * vector)),
    advance(from, (lanes - 1) * span),
    advance(to, lanes * pitch),
    control.br_if("messages", i32.lt_u(local.get(from), local.get(end))),
  ]);
  const locals: ValueType[] = ["i32", "i64", ...range(lanes * vectors.length).map(() => "v128" as const)];
  return emitModule({ memory: true, functions: [{ name: "divide", params: ["i32", "i32", "i32"], locals, body }] });
}

/** Eight bytes at a time, for up to `capacity` messages a call. Nothing where WebAssembly SIMD is missing or forbidden. */
export function simdDivider(
  generator: Uint16Array,
  order: BitOrder,
  length: number,
  capacity: number,
): Divider | undefined {
  const pitch = pitchOf(generator);
  const lanes = Math.min(capacity, Math.ceil(64 / pitch));
  // Zeros before a message do not change its remainder, so they make up a whole number of slices.
  const span = alignUp(length, SLICE);
  const tables = remainderTables(generator, order, SLICE);
  const input = tables.length;
  const output = input + alignUp(capacity, lanes) * span;
  const size = output + alignUp(capacity, lanes) * pitch;
  const kernel = emitKernel(pitch, span, lanes);

  let memory: WebAssembly.Memory;
  let divide: (from: number, end: number, to: number) => void;
  try {
    memory = new WebAssembly.Memory({ initial: Math.ceil(size / WASM_PAGE) });
    divide = new WebAssembly.Instance(new WebAssembly.Module(kernel), { env: { memory } }).exports
      .divide as typeof divide;
  } catch {
    return undefined;
  }
  const bytes = new Uint8Array(memory.buffer);
  const remainders = bytes.subarray(output, size);
  bytes.set(tables);
  return (messages) => {
    const count = messages.length / length;
    if (span === length) bytes.set(messages, input);
    else
      for (let i = 0; i < count; i++)
        bytes.set(messages.subarray(i * length, (i + 1) * length), input + (i + 1) * span - length);
    divide(input, input + count * span, output);
    return remainders;
  };
}
