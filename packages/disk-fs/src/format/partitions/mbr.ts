import { hex, readCString } from "@dryboot/bytes";
import { SECTOR } from "../../model/medium.ts";
import type { BlockDevice } from "../device.ts";
import { decode, encode, getLe, setLe } from "../fields.ts";
import type { Partition, PartitionList, Span } from "./partition.ts";

const ENTRY = { flag: [0, 1], first: [1, 3], type: [4, 1], last: [5, 3], start: [8, 4], sectors: [12, 4] } as const;
const DISK_ID = 440;
const TABLE = 446;
const ACTIVE = 0x80;
const EFI_SYSTEM = 0xef;
const PROTECTIVE = 0xee;
const EXTENDED = 0x05;
const MOST_PARTITIONS = 256;

export interface MbrPartition extends Partition {
  readonly type: number;
}

/** A partition to be written. */
export interface MbrPlan extends Span {
  readonly type: number;
  readonly bootable: boolean;
}

export const isExtended = (type: number): boolean => type === EXTENDED || type === 0x0f || type === 0x85;
export const hasBootSignature = (sector: Uint8Array): boolean => getLe(sector, 510, 2) === 0xaa55;

/** Whether a sector says that it starts a FAT file system. */
export const namesFat = (sector: Uint8Array): boolean =>
  readCString(sector, 0x36, 3) === "FAT" || readCString(sector, 0x52, 5) === "FAT32";

const entriesOf = (sector: Uint8Array) => [0, 1, 2, 3].map((i) => decode(ENTRY, sector.subarray(TABLE + 16 * i)));

/** What the first sector of a disk announces. */
export function tableKindOf(sector: Uint8Array): "gpt" | "mbr" | undefined {
  if (!hasBootSignature(sector)) return undefined;
  const entries = entriesOf(sector);
  if (entries.some(({ type, start }) => type === PROTECTIVE && start === 1)) return "gpt";
  if (entries.some(({ flag }) => flag !== 0 && flag !== ACTIVE)) return undefined;
  return entries.some(({ type }) => type !== 0) || !namesFat(sector) ? "mbr" : undefined;
}

/** The primary partitions, then the logical ones, down the chain of extended boot records. */
export function readMbr(device: BlockDevice, deviceNumber: number, prefix: string): PartitionList<MbrPartition> {
  const partitions: MbrPartition[] = [];
  const sector = new Uint8Array(SECTOR);
  let [at, container, next, diskId] = [0, 0, 1, 0];
  // Empty records do not count up, so the records are counted too.
  for (let records = 0; next <= MOST_PARTITIONS && records <= MOST_PARTITIONS; records++) {
    if (!device.read(at, sector)) {
      return { partitions, fault: `** Can't read partition table on ${deviceNumber}:${at} **\n` };
    }
    if (!hasBootSignature(sector)) {
      return {
        partitions,
        fault: `bad MBR sector signature 0x${hex(sector[510] ?? 0, 2)}${hex(sector[511] ?? 0, 2)}\n`,
      };
    }
    if (at === 0) diskId = getLe(sector, DISK_ID, 4);
    const entries = entriesOf(sector);
    for (const { flag, type, start, sectors } of entries) {
      if (at !== 0 && (type === 0 || isExtended(type))) continue;
      const number = next++;
      if (type === 0 || (flag & ~ACTIVE) !== 0) continue;
      const [name, uuid] = [`${prefix}${number}`, `${hex(diskId, 8)}-${hex(number, 2)}`];
      partitions.push({
        number,
        start: at + start,
        sectors,
        name,
        uuid,
        type,
        bootable: !!flag || type === EFI_SYSTEM,
      });
    }
    const link = entries.find(({ type }) => isExtended(type));
    if (!link) return { partitions };
    if (at === 0) container += link.start;
    at = at === 0 ? container : container + link.start;
  }
  return { partitions, fault: "** Nested DOS partitions detected, stopping **\n" };
}

/** Head, sector and cylinder, packed. U-Boot is one track ahead on the last sector of each track, and so is this. */
function packedChs(sector: number): number {
  const track = Math.floor((sector + 1) / 63);
  const cylinder = Math.floor(track / 255);
  if (cylinder > 1023) return 0xfffffe;
  return (track % 255) | ((((sector + 1) % 63) | ((cylinder >> 8) << 6)) << 8) | ((cylinder & 0xff) << 16);
}

function record(diskId: number, entries: readonly (MbrPlan & { readonly base: number })[]): Uint8Array {
  const sector = new Uint8Array(SECTOR);
  setLe(sector, DISK_ID, 4, diskId);
  setLe(sector, 510, 2, 0xaa55);
  entries.forEach(({ start, sectors, type, bootable, base }, i) => {
    const [first, last] = [packedChs(start), packedChs(start + sectors - 1)];
    const flag = bootable ? ACTIVE : 0;
    encode(ENTRY, sector.subarray(TABLE + 16 * i), { flag, first, type, last, start: start - base, sectors });
  });
  return sector;
}

/** The sectors of a table, in the order of writing. Partitions after the fourth go in the extended one. */
export function encodeMbr(diskId: number, plans: readonly MbrPlan[]): [sector: number, data: Uint8Array][] {
  const primary = plans.slice(0, 4).map((plan) => ({ ...plan, base: 0 }));
  const container = primary.findLast(({ type }) => isExtended(type))?.start ?? 0;
  const sectors: [number, Uint8Array][] = [[0, record(diskId, primary)]];
  let at = container;
  plans.slice(4).forEach((plan, i) => {
    const [next, end] = [plans[i + 5], plan.start + plan.sectors];
    const entries = [{ ...plan, base: at }];
    if (next) {
      entries.push({
        start: end,
        sectors: next.start + next.sectors - end,
        type: EXTENDED,
        bootable: false,
        base: container,
      });
    }
    sectors.push([at, record(0, entries)]);
    at = end;
  });
  return sectors;
}

/** Turns a first sector into the one that guards a GPT, keeping its boot code. */
export function protectiveMbr(sector: Uint8Array, diskSectors: number): Uint8Array {
  sector.fill(0, DISK_ID);
  setLe(sector, 510, 2, 0xaa55);
  encode(ENTRY, sector.subarray(TABLE), { type: PROTECTIVE, start: 1, sectors: diskSectors - 1 });
  return sector;
}
