import { fromByteString, readCString } from "@dryboot/bytes";
import { encode, getLe, setLe } from "../fields.ts";
import { lowerCase } from "../file-system.ts";
import { type FatBits, SLOT_SIZE } from "./geometry.ts";

export const SLOT = {
  attributes: [11, 1],
  lowerCase: [12, 1],
  created: [16, 2],
  clusterHigh: [20, 2],
  time: [22, 2],
  modified: [24, 2],
  clusterLow: [26, 2],
  size: [28, 4],
} as const;

export const [VOLUME, DIRECTORY, ARCHIVE, LONG_NAME] = [0x08, 0x10, 0x20, 0x0f];
export const DELETED = 0xe5;
/** Marks the first slot of a long name, which holds its end. */
export const LAST_PIECE = 0x40;
/** 1 January 2000, the date on a board with no clock. */
export const FIXED_DATE = 0x2821;

const CHARACTER_OFFSETS = [1, 3, 5, 7, 9, 14, 16, 18, 20, 22, 24, 28, 30];

export const firstCluster = (slot: Uint8Array, bits: FatBits): number =>
  getLe(slot, ...SLOT.clusterLow) + (bits === 32 ? getLe(slot, ...SLOT.clusterHigh) * 0x10000 : 0);

export function setFirstCluster(slot: Uint8Array, bits: FatBits, cluster: number): void {
  encode(SLOT, slot, { clusterLow: cluster & 0xffff, clusterHigh: bits === 32 ? cluster >>> 16 : undefined });
}

export function checksumOf(slot: Uint8Array): number {
  return slot.subarray(0, 11).reduce((sum, byte) => (((sum & 1) << 7) + (sum >> 1) + byte) & 0xff, 0);
}

export function shortNameOf(slot: Uint8Array): string {
  const part = (offset: number, length: number, lowerBit: number) => {
    const [text = ""] = readCString(slot, offset, length).split(" ", 1);
    return getLe(slot, ...SLOT.lowerCase) & lowerBit ? lowerCase(text) : text;
  };
  const [base, extension] = [part(0, 8, 0x08).replace(/^\x05/, "\xe5"), part(8, 3, 0x10)];
  return extension ? `${base}.${extension}` : base;
}

/** A slot's share of a long name. U-Boot keeps the low byte of each character. */
export const pieceOf = (slot: Uint8Array): string =>
  readCString(Uint8Array.from(CHARACTER_OFFSETS, (offset) => slot[offset] ?? 0));

/** The 8.3 name of a file. */
export interface Alias {
  readonly base: string;
  readonly extension: string;
}

export function aliasSlot({ base, extension }: Alias, attributes: number, date: number): Uint8Array {
  const slot = new Uint8Array(SLOT_SIZE);
  slot.set(fromByteString(base.padEnd(8) + extension.padEnd(3)));
  return encode(SLOT, slot, { attributes, created: date, modified: date });
}

/** The slots that hold a long name, in their order on the disk. */
export function longNameSlots(name: string, owner: Uint8Array): Uint8Array[] {
  const count = Math.ceil(name.length / CHARACTER_OFFSETS.length);
  return Array.from({ length: count }, (_, i) => {
    const slot = encode(SLOT, new Uint8Array(SLOT_SIZE), { attributes: LONG_NAME });
    slot[0] = (i + 1) | (i === count - 1 ? LAST_PIECE : 0);
    slot[13] = checksumOf(owner);
    CHARACTER_OFFSETS.forEach((offset, k) => {
      const at = i * CHARACTER_OFFSETS.length + k;
      setLe(slot, offset, 2, at > name.length ? 0xffff : name.charCodeAt(at) || 0);
    });
    return slot;
  }).reverse();
}

const squeeze = (text: string, length: number) =>
  text
    .replace(/\..*| /gs, "")
    .replace(/[^\w!#$%&'()@^`{}~-]/g, "_")
    .toUpperCase()
    .slice(0, length);

/** A name cut down to 8.3, before any number is added. */
export function plainAlias(name: string): Alias {
  const dot = name.lastIndexOf(".");
  if (name.startsWith(".")) return { base: squeeze(name.slice(dot + 1), 8), extension: "" };
  return { base: squeeze(name, 8), extension: dot < 0 ? "" : squeeze(name.slice(dot + 1), 3) };
}

export const aliasText = ({ base, extension }: Alias): string => (extension ? `${base}.${extension}` : base);

/** The first of `NAME~1`, `NAME~2`... that is not taken. */
export function numberedAlias(name: string, isTaken: (text: string) => boolean, from = 1): Alias {
  const { base, extension } = plainAlias(name);
  for (let number = from; ; number++) {
    const alias = { base: `${base.slice(0, 7 - String(number).length)}~${number}`, extension };
    if (!isTaken(aliasText(alias))) return alias;
  }
}
