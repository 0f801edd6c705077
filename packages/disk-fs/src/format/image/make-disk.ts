import { alignUp, type ByteSource, type Folder, formatSize, hex, InputError, sourceOf } from "@dryboot/bytes";
import { SECTOR } from "../../model/medium.ts";
import { encodeGpt, GptCopy, LEGACY_BOOTABLE } from "../partitions/gpt.ts";
import { GPT_TYPES } from "../partitions/gpt-types.ts";
import { encodeMbr, protectiveMbr } from "../partitions/mbr.ts";
import { makeExt } from "./make-ext.ts";
import { makeFat } from "./make-fat.ts";
import { Pieces } from "./pieces.ts";
import { type Files, nodesOf, readTree, type Tree } from "./tree.ts";

export interface PartitionPlan {
  /** Its name in a GPT, and its file system's label. */
  readonly name?: string;
  /** The default is FAT. */
  readonly fileSystem?: "fat" | "ext4";
  readonly files?: Files;
  /** Raw contents, in place of a file system. */
  readonly image?: ByteSource | Uint8Array;
  /** In bytes. By default a file system has room for twice its files, and at least 32 MiB. */
  readonly size?: number;
  /** By default only the first partition is. */
  readonly bootable?: boolean;
}

export interface DiskPlan {
  readonly partitions: readonly PartitionPlan[];
  /** The default is an MBR for up to four partitions. */
  readonly table?: "mbr" | "gpt";
  /** Where the first partition starts, in bytes. The default is 4 MiB, which leaves room for a raw environment. */
  readonly start?: number;
  /** What messages call the image. */
  readonly name?: string;
}

const MIB = 1 << 20;
const DISK_ID = 0xd2b00701;
const guidFor = (number: number) => `${hex(DISK_ID)}-0000-4000-8000-${hex(number, 12)}`;

function roomFor(tree: Tree): number {
  let size = 0;
  for (const node of nodesOf(tree)) size += alignUp("file" in node ? node.file.size : 0, 4096) + 4096;
  return Math.max(32 * MIB, 2 * size);
}

function contentsOf({ name, fileSystem, files = {}, image, size }: PartitionPlan, number: number): ByteSource {
  if (image) return image instanceof Uint8Array ? sourceOf(image) : image;
  const tree = readTree(files);
  return (fileSystem === "ext4" ? makeExt : makeFat)(tree, alignUp(size ?? roomFor(tree), MIB), DISK_ID + number, name);
}

/** A partitioned disk. Nothing is copied: a file is read when its sectors are. The same plan gives the same bytes. */
export function makeDiskImage(plan: DiskPlan): ByteSource {
  const { partitions, table = partitions.length > 4 ? "gpt" : "mbr", name = "disk" } = plan;
  const most = table === "mbr" ? 4 : 128;
  if (partitions.length > most)
    throw new InputError(`${partitions.length} partitions are more than ${most}`, { file: name });
  let end = alignUp(Math.max(plan.start ?? 4 * MIB, 64 * SECTOR), SECTOR);
  const placed = partitions.map((partition, i) => {
    const contents = contentsOf(partition, i + 1);
    const size = alignUp(partition.size ?? (contents.size || 1), MIB);
    if (contents.size > size)
      throw new InputError(`the image for partition ${i + 1} is larger than ${formatSize(size)}`, { file: name });
    end += size;
    const isFat = !partition.image && partition.fileSystem !== "ext4";
    const bootable = partition.bootable ?? (i === 0 && !partitions.some((other) => other.bootable));
    return {
      name: partition.name ?? "",
      contents,
      isFat,
      bootable,
      start: (end - size) / SECTOR,
      sectors: size / SECTOR,
    };
  });

  const image = new Pieces(alignUp(end, MIB) + MIB, name);
  const sectors = image.size / SECTOR;
  for (const { start, contents } of placed) image.put(start * SECTOR, contents);
  if (table === "mbr") {
    const entries = placed.map((each) => ({
      ...each,
      type: each.isFat ? (each.contents.size > 256 * MIB ? 0x0c : 0x0e) : 0x83,
    }));
    for (const [sector, data] of encodeMbr(DISK_ID, entries)) image.put(sector * SECTOR, data);
  } else {
    const entries = placed.map((each, i) => ({
      ...each,
      uuid: guidFor(i + 1),
      type: each.isFat ? GPT_TYPES.data : GPT_TYPES.linux,
      attributes: each.bootable ? LEGACY_BOOTABLE : 0n,
    }));
    image.put(0, protectiveMbr(new Uint8Array(SECTOR), sectors));
    for (const [sector, data] of encodeGpt(GptCopy.create(sectors, guidFor(0), entries)))
      image.put(sector * SECTOR, data);
  }
  return image;
}

/** `p1`, `p2-rootfs.ext4`, `p3.img`: a partition's number, then perhaps its name and its kind. */
const PARTITION_ENTRY = /^p(\d+)(?:-([^.]+))?(?:\.(fat|ext4|img))?$/;

function within(folder: Folder, top: string): Folder {
  return {
    name: `${folder.name}/${top}`,
    list: (path) => folder.list(`${top}/${path}`),
    open: (path) => folder.open(`${top}/${path}`),
  };
}

/** A disk of one FAT partition with the folder's files; or, if the folder holds `p1`, `p2`..., of one partition for each. */
export function diskFromFolder(folder: Folder): ByteSource {
  const entries = (folder.list("") ?? []).filter(({ name }) => !name.startsWith("."));
  const named = entries.flatMap((entry) => {
    const [, number, name, kind] = PARTITION_ENTRY.exec(entry.name) ?? [];
    return number && (entry.kind === "file") === (kind === "img")
      ? [{ path: entry.name, number: Number(number), name, kind }]
      : [];
  });
  if (named.length === 0 || named.length < entries.length)
    return makeDiskImage({ name: folder.name, partitions: [{ files: folder }] });
  const partitions = named
    .sort((a, b) => a.number - b.number)
    .map(({ path, number, name, kind }, i): PartitionPlan => {
      if (number !== i + 1)
        throw new InputError(`expected partition ${i + 1}, but found ${path}`, { file: folder.name });
      return kind === "img"
        ? { name, image: folder.open(path) }
        : { name, files: within(folder, path), fileSystem: kind === "ext4" ? kind : "fat" };
    });
  return makeDiskImage({ name: folder.name, partitions, table: named.some(({ name }) => name) ? "gpt" : undefined });
}
