import { type ByteOrder, crc32, fromByteString, readUint, toByteString, writeUint } from "@dryboot/bytes";

/** Newline for text, NUL for the stored form. */
export type Separator = "\n" | "\0";

/** A name and its value. No value asks for the variable to be deleted. */
export type Entry = readonly [name: string, value: string | undefined];

export interface ImageLayout {
  /** The whole image, header included. */
  readonly size: number;
  /** Whether a flag byte follows the CRC. */
  readonly redundant: boolean;
  /** Of the CRC. The default is little-endian. */
  readonly byteOrder?: ByteOrder;
}

export const headerSize = ({ redundant }: Pick<ImageLayout, "redundant">): number => (redundant ? 5 : 4);

/** `name=value` pairs, each followed by the separator. Backslashes and separators in values are escaped. */
export function formatEntries(entries: Iterable<readonly [string, string]>, separator: Separator): string {
  const special = separator === "\n" ? /[\\\n]/g : /\\/g;
  return Array.from(entries, ([name, value]) => `${name}=${value.replace(special, "\\$&")}${separator}`).join("");
}

/** Reads pairs as `env import` does. It stops at an empty entry in the stored form, and at a NUL in text. */
export function* parseEntries(data: string, separator: Separator): Generator<Entry> {
  const endsAt = (index: number) => index >= data.length || data[index] === "\0" || data[index] === separator;
  let at = 0;
  while (at < data.length && (at === 0 || data[at] !== "\0")) {
    while (data[at] === " " || data[at] === "\t") at++;
    const start = at;
    const comment = data[at] === "#";
    while (!endsAt(at) && (comment || data[at] !== "=")) at++;
    const name = data.slice(start, at);
    if (comment) {
      at++;
    } else if (endsAt(at) || endsAt(at + 1)) {
      // `name=` deletes, like a bare name, so an empty value does not survive being stored.
      at += data[at] === "=" ? 2 : 1;
      yield [name, undefined];
    } else {
      const from = ++at;
      while (!endsAt(at)) at += data[at] === "\\" && at + 1 < data.length && data[at + 1] !== "\0" ? 2 : 1;
      yield [name, data.slice(from, at++).replace(/\\(.)/gs, "$1")];
    }
  }
}

/** The stored image, padded with zeros as `saveenv` does. Nothing if the variables do not fit. */
export function encodeEnvironment(
  entries: Iterable<readonly [string, string]>,
  layout: ImageLayout,
  flag = 1,
): Uint8Array | undefined {
  const data = fromByteString(formatEntries(entries, "\0"));
  const header = headerSize(layout);
  if (header + data.length >= layout.size) return undefined;
  const image = new Uint8Array(layout.size);
  image.set(data, header);
  if (layout.redundant) image[4] = flag;
  writeUint(image, 0, 4, layout.byteOrder ?? "little", crc32(image.subarray(header)));
  return image;
}

export function hasValidCrc(image: Uint8Array, layout: ImageLayout): boolean {
  const stored = readUint(image, 0, 4, layout.byteOrder ?? "little");
  return image.length >= layout.size && crc32(image.subarray(headerSize(layout), layout.size)) === stored;
}

/** The variables of a stored image, or nothing if its CRC fails. */
export function decodeEnvironment(image: Uint8Array, layout: ImageLayout): Entry[] | undefined {
  if (!hasValidCrc(image, layout)) return undefined;
  const data = image.subarray(headerSize(layout), layout.size);
  const end = data.findIndex((byte, i) => byte === 0 && data[i + 1] === 0);
  return [...parseEntries(toByteString(end < 0 ? data : data.subarray(0, end + 2)), "\0")];
}

/** The layout under which the bytes have a valid CRC. It tries all the bytes, and every multiple of 256. */
export function detectEnvironmentLayout(bytes: Uint8Array): ImageLayout | undefined {
  for (const redundant of [false, true]) {
    let crc = 0;
    for (let from = headerSize({ redundant }); from < bytes.length; ) {
      const size = Math.min(bytes.length, (from | 0xff) + 1);
      crc = crc32(bytes.subarray(from, size), crc);
      for (const byteOrder of ["little", "big"] as const) {
        if (crc === readUint(bytes, 0, 4, byteOrder)) return { size, redundant, byteOrder };
      }
      from = size;
    }
  }
  return undefined;
}
