// Each instruction is a function of its operands, under its name in the text format: `i32.add(a, b)`.
import { type Code, type Label, signed, signedBig, unsigned, VALUE_TYPES, type ValueType, vector } from "./encoding.ts";

type Operator = (...operands: Code[]) => Code;
type Words<Text extends string> = Text extends `${infer Word} ${infer Rest}` ? Word | Words<Rest> : Text;

const operator =
  (opcode: Code): Operator =>
  (...operands) => {
    // A translator makes these by the million, so the list that is there already is used.
    operands.push(opcode);
    return operands;
  };

/** Operators whose opcodes follow one another, as in the specification's table. */
function series<Names extends string>(first: number, names: Names, prefix?: number) {
  const entries = names
    .split(" ")
    .map((name, i) => [name, operator(prefix === undefined ? first + i : [prefix, first + i])]);
  return Object.fromEntries(entries) as Record<Words<Names>, Operator>;
}

// Alignment is only a hint, so every access claims none.
const load =
  (opcode: Code) =>
  (address: Code, offset = 0): Code => [address, opcode, 0, unsigned(offset)];
const store =
  (opcode: Code) =>
  (address: Code, value: Code, offset = 0): Code => [address, value, opcode, 0, unsigned(offset)];
const simd = (opcode: number): Code => [0xfd, unsigned(opcode)];

const COMPARISONS = "eqz eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u";
const ARITHMETIC = "clz ctz popcnt add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u rotl rotr";
const FLOAT_COMPARISONS = "eq ne lt gt le ge";
const FLOAT_ARITHMETIC = "abs neg ceil floor trunc nearest sqrt add sub mul div min max copysign";

export const i32 = {
  const: (value: number): Code => [0x41, signed(value | 0)],
  load: load(0x28),
  load8_s: load(0x2c),
  load8_u: load(0x2d),
  load16_s: load(0x2e),
  load16_u: load(0x2f),
  store: store(0x36),
  store8: store(0x3a),
  store16: store(0x3b),
  ...series(0x45, COMPARISONS),
  ...series(0x67, ARITHMETIC),
  ...series(0xa7, "wrap_i64 trunc_f32_s trunc_f32_u trunc_f64_s trunc_f64_u"),
  ...series(0xbc, "reinterpret_f32"),
  ...series(0xc0, "extend8_s extend16_s"),
  ...series(0x02, "trunc_sat_f64_s trunc_sat_f64_u", 0xfc),
};

export const i64 = {
  const: (value: number | bigint): Code => [0x42, signedBig(BigInt.asIntN(64, BigInt(value)))],
  load: load(0x29),
  load32_s: load(0x34),
  load32_u: load(0x35),
  store: store(0x37),
  store32: store(0x3e),
  ...series(0x50, COMPARISONS),
  ...series(0x79, ARITHMETIC),
  ...series(0xac, "extend_i32_s extend_i32_u"),
  ...series(0xbd, "reinterpret_f64"),
  ...series(0x06, "trunc_sat_f64_s trunc_sat_f64_u", 0xfc),
};

export const f32 = {
  load: load(0x2a),
  store: store(0x38),
  ...series(0x5b, FLOAT_COMPARISONS),
  ...series(0x8b, FLOAT_ARITHMETIC),
  ...series(0xb6, "demote_f64"),
  ...series(0xbe, "reinterpret_i32"),
};

export const f64 = {
  const(value: number): Code {
    const bytes = new Uint8Array(8);
    new DataView(bytes.buffer).setFloat64(0, value, true);
    return [0x44, ...bytes];
  },
  load: load(0x2b),
  store: store(0x39),
  ...series(0x61, FLOAT_COMPARISONS),
  ...series(0x99, FLOAT_ARITHMETIC),
  ...series(0xb7, "convert_i32_s convert_i32_u convert_i64_s convert_i64_u promote_f32"),
  ...series(0xbf, "reinterpret_i64"),
};

export const v128 = {
  zero: [simd(0x0c), new Array<number>(16).fill(0)] as Code,
  load: load(simd(0x00)),
  store: store(simd(0x0b)),
  ...series(0x4d, "not and andnot or xor", 0xfd),
  /** `i8x16.shuffle`: sixteen indices into the 32 bytes of `a` and `b`. */
  shuffle: (a: Code, b: Code, bytes: readonly number[]): Code => [a, b, simd(0x0d), bytes],
  /** `i64x2.extract_lane`. */
  extract_i64: (value: Code, lane: 0 | 1): Code => [value, simd(0x1d), lane],
};

export const local = {
  get: (index: number): Code => [0x20, unsigned(index)],
  set: (index: number, value: Code): Code => [value, 0x21, unsigned(index)],
  tee: (index: number, value: Code): Code => [value, 0x22, unsigned(index)],
};

const NO_RESULT = 0x40;
export const END = 0x0b;

const scope = (opcode: number, label: Label | undefined, inside: Code, result?: ValueType): Code => [
  opcode,
  result ? VALUE_TYPES[result] : NO_RESULT,
  { label, inside },
  END,
];

export const control = {
  unreachable: 0x00 as Code,
  /** A branch to its label leaves it. */
  block: (label: Label, body: Code, result?: ValueType): Code => scope(0x02, label, body, result),
  /** A branch to its label starts it again. */
  loop: (label: Label, body: Code, result?: ValueType): Code => scope(0x03, label, body, result),
  if: (condition: Code, then: Code, otherwise?: Code, result?: ValueType): Code => [
    condition,
    scope(0x04, undefined, otherwise === undefined ? then : [then, 0x05, otherwise], result),
  ],
  br: (label: Label): Code => [0x0c, { depthOf: label }],
  br_if: (label: Label, condition: Code): Code => [condition, 0x0d, { depthOf: label }],
  br_table: (labels: readonly Label[], otherwise: Label, index: Code): Code => [
    [index, 0x0e],
    [vector(labels.map((label) => ({ depthOf: label }))), { depthOf: otherwise }],
  ],
  return: operator(0x0f),
  /** Functions are numbered in order, the imported ones first. */
  call: (index: number, ...operands: Code[]): Code => [operands, 0x10, unsigned(index)],
  /** Calls an entry of the table, which must have the same signature as the function numbered `like`. */
  call_indirect: (like: number, entry: Code, ...operands: Code[]): Code => [operands, entry, 0x11, unsigned(like), 0],
  drop: operator(0x1a),
  select: (ifTrue: Code, ifFalse: Code, condition: Code): Code => [ifTrue, ifFalse, condition, 0x1b],
};
