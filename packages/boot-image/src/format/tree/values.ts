import { concatBytes, fromByteString, toByteString, viewOf } from "@dryboot/bytes";

/** A property's value: bytes, a string, a cell, or a list of strings or cells. `true` is an empty value. */
export type TreeValue = Uint8Array | true | string | number | readonly (string | number)[];

export function encodeValue(value: TreeValue): Uint8Array {
  if (value instanceof Uint8Array) return value;
  if (value === true) return new Uint8Array(0);
  if (typeof value === "string") return fromByteString(`${value}\0`);
  return typeof value === "number" ? encodeCells(value, 1) : concatBytes(value.map(encodeValue));
}

/** A number as one cell or two. What does not fit is dropped. */
export function encodeCells(value: number | bigint, cells: number): Uint8Array {
  const bytes = new Uint8Array(8);
  viewOf(bytes).setBigUint64(0, BigInt(value));
  return cells === 2 ? bytes : bytes.subarray(4);
}

/** The NUL-terminated strings of a value. */
export const decodeStrings = (value: Uint8Array): string[] => toByteString(value).split("\0").slice(0, -1);
