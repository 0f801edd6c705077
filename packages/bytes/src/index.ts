export { checksum8, crc16Ccitt, crc32 } from "./crc.ts";
export { InputError, type Place } from "./errors.ts";
export { decodeFields, encodeFields, type FieldLayout, getLe, leBytes, setLe } from "./fields.ts";
export { formatSize, type HexDumpOptions, hex, hexDump, hexOfBytes, parseSize } from "./format.ts";
export {
  alignDown,
  alignUp,
  type ByteOrder,
  concatBytes,
  equalBytes,
  isFilledWith,
  readUint,
  swapBytes,
  viewOf,
  writeUint,
} from "./integers.ts";
export { Random } from "./random.ts";
export {
  type ByteSink,
  type ByteSource,
  chunksOf,
  type Folder,
  type FolderEntry,
  folderOf,
  readAt,
  sliceOf,
  sourceOf,
} from "./source.ts";
export { decodeUtf8, encodeUtf8, fromByteString, printable, readCString, toByteString } from "./text.ts";
export { decodeTextFile, type TextEncoding, type TextFile } from "./text-file.ts";
export { formatUuid, guidBytes, isUuid, readGuid } from "./uuid.ts";
