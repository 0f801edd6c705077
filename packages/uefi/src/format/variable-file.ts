import {
  alignUp,
  concatBytes,
  crc32,
  decodeFields,
  encodeFields,
  fromByteString,
  guidBytes,
  InputError,
  readGuid,
  toByteString,
} from "@dryboot/bytes";
import { encodeWide, readWide } from "./text.ts";

export interface Variable {
  readonly name: string;
  readonly guid: string;
  readonly attributes: number;
  /** When an authenticated variable was signed. */
  readonly time?: number;
  readonly data: Uint8Array;
}

/** After eight reserved bytes, which a probe of the memory may overwrite. The last byte is the version. */
const MAGIC = "\0\0\0\0\0\0\0\0UbEfiVa\x01";
const FILE = { length: [16, 4], crc: [20, 4] } as const;
const ENTRY = { length: [0, 4], attributes: [4, 4], time: [8, 8] } as const;
const [FILE_SIZE, GUID_AT, NAME_AT] = [24, 16, 32];

function encodeEntry({ name, guid, attributes, time, data }: Variable): Uint8Array {
  const tail = concatBytes([guidBytes(guid), encodeWide(name), data]);
  const entry = new Uint8Array(alignUp(GUID_AT + tail.length, 8));
  entry.set(tail, GUID_AT);
  return encodeFields(ENTRY, entry, { length: data.length, attributes, time });
}

/** The ubootefi.var in which U-Boot keeps variables on the EFI system partition. */
export function encodeVariableFile(variables: readonly Variable[]): Uint8Array {
  const file = concatBytes([fromByteString(MAGIC.padEnd(FILE_SIZE, "\0")), ...variables.map(encodeEntry)]);
  return encodeFields(FILE, file, { length: file.length, crc: crc32(file.subarray(FILE_SIZE)) });
}

export function readVariableFile(file: Uint8Array): Variable[] {
  const { length, crc } = decodeFields(FILE, file);
  if (toByteString(file.subarray(0, MAGIC.length)) !== MAGIC)
    throw new InputError("it does not start as a variable file");
  if (length !== file.length) throw new InputError(`it has ${file.length} bytes, and its header says ${length}`);
  if (crc !== crc32(file.subarray(FILE_SIZE))) throw new InputError("its CRC is wrong");
  const variables: Variable[] = [];
  for (let at = FILE_SIZE; at < length; ) {
    const { length: size, attributes, time } = decodeFields(ENTRY, file.subarray(at));
    const name = readWide(file, at + NAME_AT);
    const start = at + NAME_AT + 2 * name.length + 2;
    if (start + size > length) throw new InputError("a variable runs past its end", { offset: at });
    variables.push({
      name,
      guid: readGuid(file, at + GUID_AT),
      attributes,
      time,
      data: file.slice(start, start + size),
    });
    at = alignUp(start + size, 8);
  }
  return variables;
}
