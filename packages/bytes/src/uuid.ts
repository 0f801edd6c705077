import { hexOfBytes } from "./format.ts";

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
