import { readUint, writeUint } from "./integers.ts";

/** The little-endian fields of a structure in memory or on disk, each as its offset and size. */
export type FieldLayout<Name extends string> = Readonly<Record<Name, readonly [offset: number, size: number]>>;

export const getLe = (bytes: Uint8Array, offset: number, size: number): number =>
  readUint(bytes, offset, size, "little");

export const setLe = (bytes: Uint8Array, offset: number, size: number, value: number): void =>
  writeUint(bytes, offset, size, "little", value);

export function decodeFields<Name extends string>(layout: FieldLayout<Name>, bytes: Uint8Array): Record<Name, number> {
  const values = {} as Record<Name, number>;
  for (const name in layout) values[name] = getLe(bytes, layout[name][0], layout[name][1]);
  return values;
}

/** Sets the given fields in place, and returns the bytes. */
export function encodeFields<Name extends string>(
  layout: FieldLayout<Name>,
  bytes: Uint8Array,
  values: Partial<Record<NoInfer<Name>, number>>,
): Uint8Array {
  for (const name in layout) {
    const value = values[name];
    if (value !== undefined) setLe(bytes, layout[name][0], layout[name][1], value);
  }
  return bytes;
}

/** Little-endian numbers of one size, end to end. */
export function leBytes(size: number, ...values: readonly number[]): Uint8Array {
  const bytes = new Uint8Array(size * values.length);
  for (const [i, value] of values.entries()) setLe(bytes, i * size, size, value);
  return bytes;
}
