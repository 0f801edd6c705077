/** Instructions in the binary format. They nest as the expressions do, and are flattened once, with the module. */
export type Code =
  | number
  | readonly Code[]
  | { readonly label: Label | undefined; readonly inside: Code }
  | { readonly depthOf: Label }
  | { readonly sized: Code };

/** Names a block or a loop. A branch goes to the innermost one of that name. */
export type Label = string | number;

export const VALUE_TYPES = { i32: 0x7f, i64: 0x7e, f32: 0x7d, f64: 0x7c, v128: 0x7b } as const;
export type ValueType = keyof typeof VALUE_TYPES;

export function flatten(code: Code, bytes: number[] = [], labels: (Label | undefined)[] = []): number[] {
  if (typeof code === "number") {
    bytes.push(code);
  } else if (isList(code)) {
    for (let i = 0; i < code.length; i++) {
      const part = code[i] as Code;
      if (typeof part === "number") bytes.push(part);
      else flatten(part, bytes, labels);
    }
  } else if ("inside" in code) {
    labels.push(code.label);
    flatten(code.inside, bytes, labels);
    labels.pop();
  } else if ("depthOf" in code) {
    const level = labels.lastIndexOf(code.depthOf);
    if (level < 0) throw new RangeError(`a branch to "${code.depthOf}" is outside any block of that name`);
    flatten(unsigned(labels.length - 1 - level), bytes);
  } else {
    // The length goes before the code. LEB128 may be padded, so its five bytes are set aside and filled in afterwards.
    const start = bytes.push(0, 0, 0, 0, 0);
    const length = flatten(code.sized, bytes).length - start;
    for (let i = 0; i < 5; i++) bytes[start - 5 + i] = ((length >>> (7 * i)) & 0x7f) | (i < 4 ? 0x80 : 0);
  }
  return bytes;
}

const isList: (code: Code) => code is readonly Code[] = Array.isArray;

/** Unsigned LEB128. */
export const unsigned = (value: number): Code =>
  value < 0x80 ? value : [(value & 0x7f) | 0x80, unsigned(value >>> 7)];

/** Signed LEB128 of a 32-bit value. */
export const signed = (value: number): Code =>
  value >= -0x40 && value < 0x40 ? value & 0x7f : [(value & 0x7f) | 0x80, signed(value >> 7)];

export const signedBig = (value: bigint): Code =>
  value >= -0x40n && value < 0x40n ? Number(value & 0x7fn) : [Number(value & 0x7fn) | 0x80, signedBig(value >> 7n)];

export const vector = (items: readonly Code[]): Code => [unsigned(items.length), items];

/** Code with its length in bytes before it. */
export const sized = (code: Code): Code => ({ sized: code });
