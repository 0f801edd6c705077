import { hex, readCString } from "@dryboot/bytes";
import { SECTOR } from "../../model/medium.ts";
import { type DriverHost, fail } from "../device.ts";
import { decode, getLe } from "../fields.ts";

export const BOOT_SECTOR = {
  sectorSize: [11, 2],
  clusterSectors: [13, 1],
  reserved: [14, 2],
  tables: [16, 1],
  rootEntries: [17, 2],
  sectors16: [19, 2],
  media: [21, 1],
  tableSectors16: [22, 2],
  trackSectors: [24, 2],
  heads: [26, 2],
  sectors32: [32, 4],
  tableSectors32: [36, 4],
  rootCluster: [44, 4],
  infoSector: [48, 2],
  backupSector: [50, 2],
} as const;

/** FAT32's summary of free space. */
export const INFO_SECTOR = {
  lead: [0, 4],
  signature: [484, 4],
  free: [488, 4],
  hint: [492, 4],
  trail: [508, 4],
} as const;
export const INFO_SIGNATURE = 0x61417272;

export const SLOT_SIZE = 32;
export const MOST_FAT12_CLUSTERS = 0xff4;
const LARGEST_CLUSTER = 0x10000;

export type FatBits = 12 | 16 | 32;

/** Where the serial number, label and type are, which FAT32 moves up. */
export const labelOffset = (bits: FatBits): number => (bits === 32 ? 0x43 : 0x27);

/** The layout of a file system. Offsets and sizes are in bytes. */
export interface Geometry {
  readonly bits: FatBits;
  readonly size: number;
  readonly clusterSize: number;
  readonly tableOffset: number;
  readonly tableSize: number;
  readonly tables: number;
  /** FAT12 and FAT16 keep the root between the tables and the clusters. */
  readonly rootOffset: number;
  readonly rootSize: number;
  /** 0 unless FAT32. */
  readonly rootCluster: number;
  readonly infoOffset: number;
}

export const clusterOffset = ({ rootOffset, rootSize, clusterSize }: Geometry, cluster: number): number =>
  rootOffset + rootSize + (cluster - 2) * clusterSize;

const isPowerOfTwo = (value: number) => value > 0 && (value & (value - 1)) === 0;

/** The width of the table's entries, or nothing if U-Boot finds the boot sector unsound. */
function bitsOf(host: DriverHost, sector: Uint8Array): FatBits | undefined {
  const boot = decode(BOOT_SECTOR, sector);
  if (!host.has("fat-type-by-size")) {
    const bits = boot.tableSectors16 === 0 ? [32 as const] : [12 as const, 16 as const];
    return bits.find((width) => readCString(sector, labelOffset(width) + 15, 8) === `FAT${width}   `);
  }
  const rootSectors = (boot.rootEntries * SLOT_SIZE) / boot.sectorSize;
  const sound =
    boot.reserved > 0 &&
    boot.tables > 0 &&
    (boot.media >= 0xf8 || boot.media === 0xf0) &&
    [512, 1024, 2048, 4096].includes(boot.sectorSize) &&
    isPowerOfTwo(boot.clusterSectors) &&
    Number.isInteger(rootSectors);
  if (!sound) return undefined;
  if (boot.tableSectors16 === 0) return boot.tableSectors32 > 0 ? 32 : undefined;
  const data = (boot.sectors16 || boot.sectors32) - boot.reserved - boot.tables * boot.tableSectors16 - rootSectors;
  return Math.floor((data >>> 0) / boot.clusterSectors) > MOST_FAT12_CLUSTERS ? 16 : 12;
}

export function readLabel(host: DriverHost, sector: Uint8Array): { bits: FatBits; serial: string; label: string } {
  const bits = bitsOf(host, sector) ?? fail();
  const serial = hex(getLe(sector, labelOffset(bits), 4), 8).toUpperCase();
  return {
    bits,
    serial: `${serial.slice(0, 4)}-${serial.slice(4)}`,
    label: readCString(sector, labelOffset(bits) + 4, 11),
  };
}

export function readGeometry(host: DriverHost, sector: Uint8Array, partitionSize: number): Geometry {
  const bits = bitsOf(host, sector) ?? fail();
  const boot = decode(BOOT_SECTOR, sector);
  const clusterSize = boot.clusterSectors * SECTOR;
  const refuse = (reason: string) => fail(host.has("disk-error-wording") ? reason : `Error: ${reason}`);
  if (boot.sectorSize !== SECTOR) refuse(`FAT sector size mismatch (fs=${boot.sectorSize}, dev=${SECTOR})\n`);
  if (clusterSize === 0) refuse("FAT cluster size not set\n");
  if (clusterSize > LARGEST_CLUSTER) refuse(`FAT cluster size too big (cs=${clusterSize}, max=${LARGEST_CLUSTER})\n`);
  const wide = bits === 32;
  const [tableOffset, tableSize] = [
    boot.reserved * SECTOR,
    (wide ? boot.tableSectors32 : boot.tableSectors16) * SECTOR,
  ];
  return {
    bits,
    size: ((!wide && boot.sectors16) || boot.sectors32) * SECTOR || partitionSize,
    clusterSize,
    tableOffset,
    tableSize,
    tables: boot.tables,
    rootOffset: tableOffset + boot.tables * tableSize,
    rootSize: wide ? 0 : Math.floor((boot.rootEntries * SLOT_SIZE) / SECTOR) * SECTOR,
    rootCluster: wide ? boot.rootCluster : 0,
    infoOffset: wide && boot.infoSector < boot.reserved ? boot.infoSector * SECTOR : 0,
  };
}
