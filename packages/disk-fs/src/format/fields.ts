import { hexOfBytes, readUint, writeUint } from "@dryboot/bytes";

/** The little-endian fields of a structure on disk, each as its offset and size. */
export type Layout<Name extends string> = Readonly<Record<Name, readonly [offset: number, size: number]>>;

export const getLe = (bytes: Uint8Array, offset: number, size: number): number =>
  readUint(bytes, offset, size, "little");

export const setLe = (bytes: Uint8Array, offset: number, size: number, value: number): void =>
  writeUint(bytes, offset, size, "little", value);

export function decode<Name extends string>(layout: Layout<Name>, bytes: Uint8Array): Record<Name, number> {
  const values = {} as Record<Name, number>;
  for (const name in layout) values[name] = getLe(bytes, layout[name][0], layout[name][1]);
  return values;
}

/** Sets the given fields in place, and returns the bytes. */
export function encode<Name extends string>(
  layout: Layout<Name>,
  bytes: Uint8Array,
  values: Partial<Record<NoInfer<Name>, number>>,
): Uint8Array {
  for (const name in layout) {
    const value = values[name];
    if (value !== undefined) setLe(bytes, layout[name][0], layout[name][1], value);
  }
  return bytes;
}

export const isUuid = (text: string): boolean => /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text);

export const formatUuid = (bytes: Uint8Array): string =>
  hexOfBytes(bytes).replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");

/** A GUID is a UUID whose first three groups are stored little-endian. */
const GUID_ORDER = [3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15];

export const readGuid = (bytes: Uint8Array, offset: number): string =>
  formatUuid(Uint8Array.from(GUID_ORDER, (i) => bytes[offset + i] ?? 0));

export function guidBytes(guid: string): Uint8Array {
  const digits = guid.replaceAll("-", "");
  return Uint8Array.from(GUID_ORDER, (i) => Number.parseInt(digits.slice(2 * i, 2 * i + 2), 16));
}
