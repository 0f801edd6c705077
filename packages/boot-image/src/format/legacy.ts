import {
  alignUp,
  type ByteSource,
  concatBytes,
  crc32,
  encodeUtf8,
  fromByteString,
  InputError,
  readAt,
  readCString,
  readUint,
} from "@dryboot/bytes";
import { compressions, imageTypes, processors, systems } from "./image-kinds.ts";
import { padToWord } from "./tree/encode.ts";
import { encodeValue } from "./tree/values.ts";

export const LEGACY_HEADER_SIZE = 64;
const MAGIC = 0x27051956;
const MAX_PARTS = 4096;

/** What a uImage says about itself. The kinds have `mkimage`'s names, such as `linux`, `arm64`, `kernel` and `gzip`. */
export interface LegacyFields {
  readonly name: string;
  /** Seconds since 1970. */
  readonly time: number;
  readonly load: number;
  readonly entry: number;
  readonly os: string;
  readonly arch: string;
  readonly type: string;
  readonly compression: string;
}

export interface LegacyHeader extends LegacyFields {
  /** Of the data that follows the header. */
  readonly size: number;
  readonly dataCrc: number;
  /** Whether the header's own CRC is right. */
  readonly intact: boolean;
}

/** A range of an image, from its first byte. */
export interface Extent {
  readonly offset: number;
  readonly size: number;
}

const headerCrc = (header: Uint8Array) => crc32(Uint8Array.from(header).fill(0, 4, 8));

/** The header at the start of some bytes, or nothing if they lack the magic number. */
export function readLegacyHeader(bytes: Uint8Array): LegacyHeader | undefined {
  const word = (index: number) => readUint(bytes, 4 * index, 4, "big");
  if (bytes.length < LEGACY_HEADER_SIZE || word(0) !== MAGIC) return undefined;
  const [os = 0, arch = 0, type = 0, compression = 0] = bytes.subarray(28, 32);
  return {
    intact: word(1) === headerCrc(bytes.subarray(0, LEGACY_HEADER_SIZE)),
    time: word(2),
    size: word(3),
    load: word(4),
    entry: word(5),
    dataCrc: word(6),
    os: systems.nameOf(os),
    arch: processors.nameOf(arch),
    type: imageTypes.nameOf(type),
    compression: compressions.nameOf(compression),
    name: readCString(bytes, 32, 32),
  };
}

/** The files of a multi-file or script image, whose data starts with a list of sizes. */
export function legacyParts(image: ByteSource): Extent[] {
  const sizes: number[] = [];
  let offset = LEGACY_HEADER_SIZE;
  while (offset + 4 <= image.size && sizes.length < MAX_PARTS) {
    const size = readUint(readAt(image, offset, 4), 0, 4, "big");
    offset += 4;
    if (size === 0) break;
    sizes.push(size);
  }
  return sizes.map((size) => {
    const part = { offset, size };
    offset += alignUp(size, 4);
    return part;
  });
}

/** Makes a uImage, as `mkimage` does. A list of files makes the data of a multi-file or script image. */
export function encodeLegacyImage(
  content: Uint8Array | readonly Uint8Array[],
  fields: Partial<LegacyFields>,
): Uint8Array {
  const { name = "", time = 0, load = 0, entry = load } = fields;
  const { os = "linux", arch = "powerpc", type = "kernel", compression = "none" } = fields;
  const data =
    content instanceof Uint8Array
      ? content
      : concatBytes([
          encodeValue([...content.map((file) => file.length), 0]),
          ...content.map((file, i) => (i + 1 < content.length ? padToWord(file) : file)),
        ]);
  const kinds = [systems.idOf(os), processors.idOf(arch), imageTypes.idOf(type), compressions.idOf(compression)];
  const unknown = [os, arch, type, compression][kinds.indexOf(undefined)];
  if (unknown !== undefined) throw new InputError(`a uImage cannot be of the kind "${unknown}"`);
  const header = new Uint8Array(LEGACY_HEADER_SIZE);
  header.set(encodeValue([MAGIC, 0, time, data.length, load, entry, crc32(data)]));
  header.set(kinds.map(Number), 28);
  header.set(fromByteString(name.slice(0, 32)), 32);
  header.set(encodeValue(headerCrc(header)), 4);
  return concatBytes([header, data]);
}

/** Makes a boot.scr from a script's text. */
export const encodeScriptImage = (text: string, fields: Partial<LegacyFields> = {}): Uint8Array =>
  encodeLegacyImage([fromByteString(encodeUtf8(text))], { ...fields, type: "script" });
