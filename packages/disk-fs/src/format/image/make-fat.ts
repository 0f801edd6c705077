import {
  alignUp,
  type ByteSource,
  concatBytes,
  decodeUtf8,
  formatSize,
  fromByteString,
  InputError,
} from "@dryboot/bytes";
import { SECTOR } from "../../model/medium.ts";
import { endOfChain, setEntry } from "../fat/clusters.ts";
import {
  BOOT_SECTOR,
  clusterOffset,
  type Geometry,
  INFO_SECTOR,
  INFO_SIGNATURE,
  labelOffset,
  MOST_FAT12_CLUSTERS,
  SLOT_SIZE,
} from "../fat/geometry.ts";
import {
  ARCHIVE,
  aliasSlot,
  aliasText,
  DIRECTORY,
  FIXED_DATE,
  longNameSlots,
  numberedAlias,
  plainAlias,
  SLOT,
  setFirstCluster,
  VOLUME,
} from "../fat/slots.ts";
import { encode, setLe } from "../fields.ts";
import { Pieces } from "./pieces.ts";
import type { Tree, TreeNode } from "./tree.ts";

const MEDIA = 0xf8;
const [INFO, BACKUP] = [1, 6];
const MOST_FAT16_CLUSTERS = 0xffe0;

type Plan = Geometry & { readonly clusters: number };

function plan(size: number, rootSlots: number): Plan {
  const wide = size > 256 << 20;
  const clusterSize = size > 2 ** 33 ? 0x8000 : size > 64 << 20 ? (wide && size < 512 << 20 ? 2048 : 4096) : 2048;
  const [tableOffset, rootSize] = wide
    ? [32 * SECTOR, 0]
    : [SECTOR, alignUp(Math.max(512, rootSlots + 64) * SLOT_SIZE, SECTOR)];
  const tableSize = alignUp((Math.floor(size / clusterSize) + 2) * (wide ? 4 : 2), SECTOR);
  const rootOffset = tableOffset + 2 * tableSize;
  const fitting = Math.max(0, Math.floor((size - rootOffset - rootSize) / clusterSize));
  // Drivers disagree about the few sizes just past FAT12, so those are left out.
  const narrow = fitting < MOST_FAT12_CLUSTERS + 16;
  const clusters = wide ? fitting : Math.min(fitting, narrow ? MOST_FAT12_CLUSTERS - 16 : MOST_FAT16_CLUSTERS);
  return {
    bits: wide ? 32 : narrow ? 12 : 16,
    size: rootOffset + rootSize + clusters * clusterSize,
    clusters,
    clusterSize,
    tableOffset,
    tableSize,
    tables: 2,
    rootOffset,
    rootSize,
    rootCluster: wide ? 2 : 0,
    infoOffset: wide ? INFO * SECTOR : 0,
  };
}

function bootSector(geometry: Plan, serial: number, label: string): Uint8Array {
  const { bits, size, clusterSize, tableOffset, tableSize, rootSize, rootCluster } = geometry;
  const [sector, sectors] = [new Uint8Array(SECTOR), size / SECTOR];
  sector.set(fromByteString(`\xeb${bits === 32 ? "\x58" : "\x3c"}\x90dryboot `));
  encode(BOOT_SECTOR, sector, {
    sectorSize: SECTOR,
    clusterSectors: clusterSize / SECTOR,
    reserved: tableOffset / SECTOR,
    tables: 2,
    rootEntries: rootSize / SLOT_SIZE,
    media: MEDIA,
    trackSectors: 1,
    heads: 1,
    ...(sectors < 0x10000 ? { sectors16: sectors } : { sectors32: sectors }),
    ...(bits === 32
      ? { tableSectors32: tableSize / SECTOR, rootCluster, infoSector: INFO, backupSector: BACKUP }
      : { tableSectors16: tableSize / SECTOR }),
  });
  const at = labelOffset(bits);
  sector.set([0x80, 0, 0x29], at - 3);
  setLe(sector, at, 4, serial);
  sector.set(fromByteString(`${(label || "NO NAME").padEnd(11)}FAT${bits}   `), at + 4);
  setLe(sector, 510, 2, 0xaa55);
  return sector;
}

/** Each child's slots; the last of them is its 8.3 entry. */
function slotsOf({ children }: Tree): [TreeNode, Uint8Array[]][] {
  const [names, tried] = [new Set<string>(), new Map<string, number>()];
  for (const { name, path } of children) {
    const text = decodeUtf8(name).toUpperCase();
    if (names.has(text))
      throw new InputError("FAT cannot tell it from a name that differs only in case", { file: decodeUtf8(path) });
    names.add(text);
  }
  return children.map((child) => {
    const name = decodeUtf8(child.name);
    let alias = plainAlias(name);
    if (aliasText(alias) !== name.toUpperCase()) {
      const stem = aliasText({ ...alias, base: alias.base.slice(0, 6) });
      tried.set(stem, (tried.get(stem) ?? 0) + 1);
      alias = numberedAlias(name, (text) => names.has(text), tried.get(stem));
      names.add(aliasText(alias));
    }
    const slot = aliasSlot(alias, "file" in child ? ARCHIVE : DIRECTORY, FIXED_DATE);
    return [child, [...(aliasText(alias) === name ? [] : longNameSlots(name, slot)), slot]];
  });
}

/** A FAT file system that holds a tree. Its size decides between FAT12, FAT16 and FAT32. */
export function makeFat(tree: Tree, size: number, serial: number, name = ""): ByteSource {
  const label = name
    .toUpperCase()
    .replace(/[^\w -]/g, "_")
    .slice(0, 11);
  const geometry = plan(
    size,
    slotsOf(tree).reduce((count, [, slots]) => count + slots.length, 0),
  );
  const { bits, clusterSize, clusters, tableOffset, tableSize, rootOffset, infoOffset } = geometry;
  const image = new Pieces(size);
  const chainEnds = new Set<number>();
  let free = 2;

  const allocate = (bytes: number, { path }: TreeNode) => {
    const first = free;
    free += Math.ceil(bytes / clusterSize);
    if (bytes >= 2 ** 32) throw new InputError("FAT cannot hold a file of 4 GiB", { file: decodeUtf8(path) });
    if (free - 2 > clusters)
      throw new InputError(`does not fit in a partition of ${formatSize(size)}`, { file: decodeUtf8(path) });
    chainEnds.add(free - 1);
    return bytes > 0 ? first : 0;
  };
  const place = (node: TreeNode, parent?: number): number => {
    if ("file" in node) {
      const first = allocate(node.file.size, node);
      image.put(clusterOffset(geometry, first), node.file);
      return first;
    }
    const entries = slotsOf(node);
    const dot = (base: string) => aliasSlot({ base, extension: "" }, DIRECTORY, FIXED_DATE);
    const [self, up] = [dot("."), dot("..")];
    const volume = label ? [aliasSlot({ base: label.slice(0, 8), extension: label.slice(8) }, VOLUME, FIXED_DATE)] : [];
    const slots = [...(parent === undefined ? volume : [self, up]), ...entries.flatMap(([, own]) => own)];
    const first = parent === undefined && bits !== 32 ? 0 : allocate(Math.max(1, slots.length) * SLOT_SIZE, node);
    setFirstCluster(self, bits, first);
    setFirstCluster(up, bits, parent ?? 0);
    for (const [child, own] of entries) {
      const slot = encode(SLOT, own.at(-1) ?? self, { size: "file" in child ? child.file.size : 0 });
      setFirstCluster(slot, bits, place(child, parent === undefined ? 0 : first));
    }
    image.put(first === 0 ? rootOffset : clusterOffset(geometry, first), concatBytes(slots));
    return first;
  };
  place(tree);

  const [table, end] = [new Uint8Array(Math.ceil((free * bits) / 8)), endOfChain(bits)];
  setEntry(table, bits, 0, end - 0xff + MEDIA);
  for (let cluster = 1; cluster < free; cluster++)
    setEntry(table, bits, cluster, cluster === 1 || chainEnds.has(cluster) ? end : cluster + 1);
  const boot = bootSector(geometry, serial, label);
  const summary = {
    lead: 0x41615252,
    signature: INFO_SIGNATURE,
    free: clusters + 2 - free,
    hint: 2,
    trail: 0xaa550000,
  };
  const head = infoOffset ? concatBytes([boot, encode(INFO_SECTOR, new Uint8Array(SECTOR), summary)]) : boot;
  for (const sector of infoOffset ? [0, BACKUP] : [0]) image.put(sector * SECTOR, head);
  for (const offset of [tableOffset, tableOffset + tableSize]) image.put(offset, table);
  return image;
}
