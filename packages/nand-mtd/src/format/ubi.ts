import { crc32, fromByteString, isFilledWith, readCString, readUint, writeUint } from "@dryboot/bytes";

/** Both headers have this size, and end in their CRC. */
export const HEADER_SIZE = 64;
export const RECORD_SIZE = 172;
export const UBI_VERSION = 1;
export const MAX_VOLUMES = 128;
export const MAX_NAME_LENGTH = 127;
/** The volume table's own volume. Higher numbers are UBI's other internal volumes. */
export const LAYOUT_VOLUME = 0x7fff_efff;

export const VolumeType = { dynamic: 1, static: 2 } as const;
/** What to do with an internal volume that is not understood. */
export const Compat = { delete: 1, readOnly: 2, preserve: 4, reject: 5 } as const;
export const VolumeFlag = { autoresize: 1, skipCheck: 2 } as const;

/** UBI leaves out CRC-32's final inversion. */
export const ubiCrc = (bytes: Uint8Array): number => ~crc32(bytes) >>> 0;

type Fields<Name extends string> = Readonly<Record<Name, readonly [offset: number, size: number]>>;

/** A big-endian structure that ends in a CRC of the rest. */
function structure<Name extends string>(size: number, fields: Fields<Name>) {
  const rows = Object.entries(fields) as [Name, readonly [number, number]][];
  return {
    decode(bytes: Uint8Array): Record<Name | "crc", number> {
      const values = { crc: readUint(bytes, size - 4, 4, "big") } as Record<Name | "crc", number>;
      for (const [name, [offset, length]] of rows) values[name] = readUint(bytes, offset, length, "big");
      return values;
    },
    encode(values: Partial<Record<Name, number>>, bytes = new Uint8Array(size)): Uint8Array {
      for (const [name, [offset, length]] of rows) writeUint(bytes, offset, length, "big", values[name] ?? 0);
      writeUint(bytes, size - 4, 4, "big", this.crcOf(bytes));
      return bytes;
    },
    crcOf: (bytes: Uint8Array): number => ubiCrc(bytes.subarray(0, size - 4)),
  };
}

export const EC_MAGIC = 0x5542_4923;

/** The erase-counter header, at the start of every block. */
export const ecHeader = structure(HEADER_SIZE, {
  magic: [0, 4],
  version: [4, 1],
  erases: [8, 8],
  vidOffset: [16, 4],
  dataOffset: [20, 4],
  imageSequence: [24, 4],
});
export type EcHeader = ReturnType<typeof ecHeader.decode>;

export const VID_MAGIC = 0x5542_4921;

/** The volume-identifier header, in every block that is in use. */
export const vidHeader = structure(HEADER_SIZE, {
  magic: [0, 4],
  version: [4, 1],
  type: [5, 1],
  /** Set if the data is a copy, which counts only if its CRC holds. */
  copy: [6, 1],
  compat: [7, 1],
  volume: [8, 4],
  leb: [12, 4],
  dataSize: [20, 4],
  usedLebs: [24, 4],
  dataPad: [28, 4],
  dataCrc: [32, 4],
  sequence: [40, 8],
});
export type VidHeader = ReturnType<typeof vidHeader.decode>;

export const startsUbiBlock = (bytes: Uint8Array): boolean =>
  readUint(bytes, 0, 4, "big") === EC_MAGIC && ecHeader.decode(bytes).crc === ecHeader.crcOf(bytes);

const NAME_OFFSET = 16;

const record = structure(RECORD_SIZE, {
  reservedPebs: [0, 4],
  alignment: [4, 4],
  dataPad: [8, 4],
  type: [12, 1],
  updateMarker: [13, 1],
  nameLength: [14, 2],
  flags: [144, 1],
});

/** An entry of the volume table. */
export interface VolumeRecord {
  name: string;
  reservedPebs: number;
  readonly alignment: number;
  readonly dataPad: number;
  readonly type: number;
  updateMarker: number;
  flags: number;
}

export interface StoredRecord extends VolumeRecord {
  readonly nameLength: number;
  readonly crc: number;
  readonly actualCrc: number;
  readonly empty: boolean;
}

export function decodeRecord(bytes: Uint8Array): StoredRecord {
  return {
    ...record.decode(bytes),
    name: readCString(bytes, NAME_OFFSET, MAX_NAME_LENGTH + 1),
    actualCrc: record.crcOf(bytes),
    empty: isFilledWith(bytes.subarray(0, RECORD_SIZE - 4), 0),
  };
}

/** With no volume, an empty record. */
export function encodeRecord(volume: VolumeRecord | undefined): Uint8Array {
  const bytes = new Uint8Array(RECORD_SIZE);
  bytes.set(fromByteString(volume?.name ?? ""), NAME_OFFSET);
  return record.encode({ ...volume, nameLength: volume?.name.length }, bytes);
}

const INT_LIMIT = 2 ** 31;

/** What is wrong with a VID header whose CRC holds, in U-Boot's words. */
export function vidHeaderFault(header: VidHeader, lebSize: number): string | undefined {
  const { type, copy, compat, volume, leb, dataSize, usedLebs, dataPad, dataCrc } = header;
  const internal = volume >= LAYOUT_VOLUME;
  if (copy > 1) return "bad copy_flag";
  if (Math.max(volume, leb, dataSize, usedLebs, dataPad) >= INT_LIMIT) return "negative values";
  if (volume >= MAX_VOLUMES && !internal) return "bad vol_id";
  if (internal ? !Object.values<number>(Compat).includes(compat) : compat !== 0) return "bad compat";
  if (type !== VolumeType.dynamic && type !== VolumeType.static) return "bad vol_type";
  if (dataPad >= lebSize / 2) return "bad data_pad";
  if (dataSize > lebSize) return "bad data_size";
  if (type === VolumeType.static) {
    if (usedLebs === 0) return "zero used_ebs";
    if (dataSize === 0) return "zero data_size";
    if (leb < usedLebs - 1 && dataSize !== lebSize - dataPad) return "bad data_size";
    return leb >= usedLebs ? "too high lnum" : undefined;
  }
  if (!copy && dataCrc !== 0) return "non-zero data CRC";
  if (!copy && dataSize !== 0) return "non-zero data_size";
  if (copy && dataSize === 0) return "zero data_size of copy";
  return usedLebs === 0 ? undefined : "bad used_ebs";
}
