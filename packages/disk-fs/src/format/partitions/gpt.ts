import { alignUp, crc32, fromByteString, isFilledWith, readCString, viewOf } from "@dryboot/bytes";
import { SECTOR } from "../../model/medium.ts";
import type { BlockDevice } from "../device.ts";
import { decode, encode, getLe, guidBytes, readGuid, setLe } from "../fields.ts";
import { GPT_TYPES } from "./gpt-types.ts";
import type { Partition, Span } from "./partition.ts";

const HEADER = {
  revision: [8, 4],
  size: [12, 4],
  crc: [16, 4],
  self: [24, 8],
  other: [32, 8],
  firstUsable: [40, 8],
  lastUsable: [48, 8],
  entriesAt: [72, 8],
  entryCount: [80, 4],
  entrySize: [84, 4],
  entriesCrc: [88, 4],
} as const;
const SIGNATURE = "EFI PART";
const DISK_GUID = 56;
const ENTRY_SIZE = 128;
const NAME_LENGTH = 36;
const LARGEST_ARRAY = 4 << 20;
export const ENTRY_COUNT = 128;
/** The sectors at each end of the disk that a table takes, after the protective MBR. */
export const TABLE_SECTORS = 1 + (ENTRY_COUNT * ENTRY_SIZE) / SECTOR;
export const LEGACY_BOOTABLE = 4n;

/** A partition to be written. */
export interface GptPlan extends Span {
  readonly name: string;
  readonly uuid: string;
  readonly type: string;
  readonly attributes: bigint;
}

export interface GptPartition extends Partition, GptPlan {
  readonly type: string;
  /** All 36 characters of the name, of which `name` keeps 31. */
  readonly fullName: string;
}

/** One of the two copies of a table. */
export class GptCopy {
  readonly header: Uint8Array;
  readonly entries: Uint8Array;
  readonly fields: Record<keyof typeof HEADER, number>;

  constructor(header: Uint8Array, entries: Uint8Array) {
    this.header = header;
    this.entries = entries;
    this.fields = decode(HEADER, header);
  }

  /** The copy whose header is at a sector, if it passes U-Boot's checks. */
  static read(device: BlockDevice, sector: number): GptCopy | undefined {
    const header = new Uint8Array(SECTOR);
    if (!device.read(sector, header) || readCString(header, 0, 8) !== SIGNATURE) return undefined;
    const { crc, self, firstUsable, lastUsable, entriesAt, entryCount, entrySize, entriesCrc } = decode(HEADER, header);
    if (crc !== headerCrc(header) || self !== sector || Math.max(firstUsable, lastUsable) > device.sectors)
      return undefined;
    const size = entryCount * entrySize;
    if (size === 0 || size > LARGEST_ARRAY) return undefined;
    const entries = new Uint8Array(alignUp(size, SECTOR));
    if (!device.read(entriesAt, entries) || crc32(entries.subarray(0, size)) !== entriesCrc) return undefined;
    return new GptCopy(header, entries);
  }

  /** The primary copy of a new table. */
  static create(diskSectors: number, diskGuid: string, plans: readonly GptPlan[]): GptCopy {
    const entries = new Uint8Array(ENTRY_COUNT * ENTRY_SIZE);
    plans.forEach(({ type, uuid, start, sectors, attributes, name }, i) => {
      const entry = entries.subarray(i * ENTRY_SIZE);
      entry.set([...guidBytes(type), ...guidBytes(uuid)]);
      setLe(entry, 32, 8, start);
      setLe(entry, 40, 8, start + sectors - 1);
      viewOf(entry).setBigUint64(48, attributes, true);
      for (let k = 0; k < Math.min(name.length, NAME_LENGTH); k++) setLe(entry, 56 + 2 * k, 2, name.charCodeAt(k));
    });
    const header = new Uint8Array(SECTOR);
    header.set(fromByteString(SIGNATURE));
    header.set(guidBytes(diskGuid), DISK_GUID);
    return sealed(header, entries, {
      revision: 0x10000,
      size: 92,
      self: 1,
      other: diskSectors - 1,
      firstUsable: 1 + TABLE_SECTORS,
      lastUsable: diskSectors - 1 - TABLE_SECTORS,
      entriesAt: 2,
      entryCount: ENTRY_COUNT,
      entrySize: ENTRY_SIZE,
      entriesCrc: crc32(entries),
    });
  }

  get diskGuid(): string {
    return readGuid(this.header, DISK_GUID);
  }

  /** The same table, for the other end of the disk. */
  twin(): GptCopy {
    const { self, other, lastUsable } = this.fields;
    return sealed(this.header.slice(), this.entries, {
      self: other,
      other: self,
      entriesAt: self === 1 ? lastUsable + 1 : 2,
    });
  }

  partitions(): GptPartition[] {
    const partitions: GptPartition[] = [];
    // U-Boot steps by 128 bytes, whatever size the header gives.
    const count = Math.min(this.fields.entryCount, this.entries.length / ENTRY_SIZE);
    for (let i = 0; i < count; i++) {
      const entry = this.entries.subarray(i * ENTRY_SIZE, (i + 1) * ENTRY_SIZE);
      if (!isFilledWith(entry.subarray(0, 16), 0)) partitions.push(decodeEntry(entry, i + 1));
    }
    return partitions;
  }
}

function headerCrc(header: Uint8Array): number {
  return crc32(encode(HEADER, header.slice(), { crc: 0 }).subarray(0, getLe(header, ...HEADER.size)));
}

function sealed(header: Uint8Array, entries: Uint8Array, fields: Partial<GptCopy["fields"]>): GptCopy {
  encode(HEADER, header, fields);
  return new GptCopy(encode(HEADER, header, { crc: headerCrc(header) }), entries);
}

function decodeEntry(entry: Uint8Array, number: number): GptPartition {
  const [type, start] = [readGuid(entry, 0), getLe(entry, 32, 8)];
  const attributes = viewOf(entry).getBigUint64(48, true);
  // U-Boot keeps the low byte of each character.
  const lowBytes = entry.subarray(56).filter((_, i) => i % 2 === 0);
  const fullName = readCString(lowBytes).replace(/[^\x20-\x7e\xa0-\xff]/g, ".");
  return {
    number,
    start,
    sectors: getLe(entry, 40, 8) + 1 - start,
    name: fullName.slice(0, 31),
    fullName,
    uuid: readGuid(entry, 16),
    type,
    attributes,
    bootable: type === GPT_TYPES.system || (attributes & LEGACY_BOOTABLE) !== 0n,
  };
}

/** The sectors of both copies, in the order of writing. */
export function encodeGpt(primary: GptCopy): [sector: number, data: Uint8Array][] {
  const backup = primary.twin();
  return [
    [primary.fields.self, primary.header],
    [primary.fields.entriesAt, primary.entries],
    [backup.fields.entriesAt, backup.entries],
    [backup.fields.self, backup.header],
  ];
}
