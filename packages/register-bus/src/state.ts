import { concatBytes, crc32, fromByteString, InputError, toByteString, viewOf } from "@dryboot/bytes";

/**
 * A part whose state can be taken and put back. A state is plain data (objects, arrays, strings, booleans, numbers
 * with `Infinity`, bigints, `Uint8Array`s) with named fields, and shares nothing with the live part.
 */
export interface Stateful<State = unknown> {
  saveState(): State;
  restoreState(state: State): void;
}

const MAGIC = "dryboot\0";
const HEADER_SIZE = 16;

/** What a saved file holds, and the newest version of it that this program knows. */
export interface StateFormat {
  readonly kind: string;
  readonly version: number;
}

/** Lays a state out as: magic, CRC-32 of the rest, length of the JSON, the JSON, then its byte arrays. */
export function encodeState(format: StateFormat, state: unknown): Uint8Array {
  const blobs: Uint8Array[] = [];
  let blobEnd = 0;
  const text = JSON.stringify({ ...format, state }, function (this: Record<string, unknown>, key, value: unknown) {
    // `value` has been through `toJSON`, which Node's Buffer has.
    const original = this[key];
    if (original instanceof Uint8Array) {
      blobs.push(original);
      blobEnd += original.length;
      return { $bytes: [blobEnd - original.length, blobEnd] };
    }
    if (typeof value === "bigint") return { $bigint: String(value) };
    return typeof value === "number" && !Number.isFinite(value) ? { $number: String(value) } : value;
  });
  const json = new TextEncoder().encode(text);
  const bytes = concatBytes([fromByteString(MAGIC.padEnd(HEADER_SIZE)), json, ...blobs]);
  viewOf(bytes).setUint32(12, json.length, true);
  viewOf(bytes).setUint32(8, crc32(bytes.subarray(12)), true);
  return bytes;
}

/** Reads what `encodeState` wrote. A damaged file, another kind or a newer version is an `InputError`. */
export function decodeState(
  format: StateFormat,
  bytes: Uint8Array,
  file?: string,
): { version: number; state: unknown } {
  const refuse = (reason: string) => new InputError(reason, { file });
  if (bytes.length < HEADER_SIZE || toByteString(bytes.subarray(0, 8)) !== MAGIC) {
    throw refuse(`not a dryboot ${format.kind} file`);
  }
  if (viewOf(bytes).getUint32(8, true) !== crc32(bytes.subarray(12))) {
    throw refuse("the checksum is wrong: the file is damaged or cut short");
  }
  const blobStart = HEADER_SIZE + viewOf(bytes).getUint32(12, true);
  const saved: StateFormat & { state: unknown } = JSON.parse(
    new TextDecoder().decode(bytes.subarray(HEADER_SIZE, blobStart)),
    (_key, value: { $bytes?: [number, number]; $bigint?: string; $number?: string } | null) => {
      if (value?.$bytes)
        return new Uint8Array(bytes.subarray(blobStart + value.$bytes[0], blobStart + value.$bytes[1]));
      if (value?.$bigint) return BigInt(value.$bigint);
      return value?.$number ? Number(value.$number) : value;
    },
  );
  if (saved.kind !== format.kind) throw refuse(`holds a ${saved.kind}, not a ${format.kind}`);
  if (saved.version > format.version) {
    throw refuse(
      `${format.kind} version ${saved.version} is newer than this dryboot reads (${format.version}); upgrade`,
    );
  }
  return { version: saved.version, state: saved.state };
}
