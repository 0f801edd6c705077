import { readAt, readCString, toByteString } from "@dryboot/bytes";
import { fail } from "../device.ts";
import { decode } from "../fields.ts";
import { type Contents, contentsOf } from "../file-system.ts";
import { BlockMap } from "./block-map.ts";
import { FILE_TYPES, MAP_SIZE, RECORD, RECORD_HEADER, ROOT_INODE } from "./layout.ts";
import type { ExtVolume, Inode } from "./volume.ts";

/** The link at which U-Boot gives up. */
const MOST_LINKS = 8;
const LARGEST_DIRECTORY = 64 << 20;
const LONGEST_TARGET = 4096;

export type DirectoryRecord = Record<keyof typeof RECORD, number> & {
  readonly name: string;
  /** The block of the disk that it is in, and its place there. */
  readonly block: number;
  readonly offset: number;
};

export function contentsOfInode(volume: ExtVolume, inode: Inode, start: number, end: number): Contents {
  return contentsOf(volume.region, new BlockMap(volume, inode).runs(start, end), (at, size) => volume.check(at, size));
}

/** Every record of a directory, the empty ones too. A hashed directory hides its index in empty records. */
export function* recordsOf(volume: ExtVolume, directory: Inode, sought?: string): Generator<DirectoryRecord> {
  const map = new BlockMap(volume, directory);
  const broken = () =>
    volume.damaged(
      `The directory at inode ${directory.number} is broken`,
      sought === undefined ? "" : `Failed to iterate over directory ${sought}\n`,
    );
  for (let index = 0; index * volume.blockSize < directory.size; index++) {
    const { block } = map.at(index);
    if (block === 0 || index * volume.blockSize >= LARGEST_DIRECTORY) broken();
    const bytes = volume.block(block);
    for (let offset = 0; offset < Math.min(bytes.length, directory.size - index * volume.blockSize); ) {
      const record = decode(RECORD, bytes.subarray(offset));
      if (record.length === 0) broken();
      yield { ...record, name: readCString(bytes, offset + RECORD_HEADER, record.nameLength), block, offset };
      offset += record.length;
    }
  }
}

function findRecord(volume: ExtVolume, directory: Inode, name: string): DirectoryRecord | undefined {
  for (const record of recordsOf(volume, directory, name)) if (record.name === name) return record;
  return undefined;
}

/** As `findRecord`, but passing over the names that deleted files have left behind. */
export function findLiveRecord(volume: ExtVolume, directory: Inode, name: string): DirectoryRecord | undefined {
  for (const record of recordsOf(volume, directory)) if (record.name === name && record.inode !== 0) return record;
  return undefined;
}

/** On the way down a path U-Boot believes the directory about what kind an entry is, and not the inode. */
function inodeOf(volume: ExtVolume, record: DirectoryRecord): Inode {
  const inode = volume.inode(record.inode);
  const kind = (["file", "directory", "link"] as const).find((name) => FILE_TYPES[name] === record.type);
  return record.type === 0 ? inode : { ...inode, kind: kind ?? "special" };
}

function linkTarget(volume: ExtVolume, link: Inode): string {
  if (link.size < MAP_SIZE) return readCString(link.map, 0, link.size);
  const contents = contentsOfInode(volume, link, 0, Math.min(link.size, LONGEST_TARGET));
  return contents.complete ? toByteString(readAt(contents)) : fail();
}

/** The inode at a path, after every link. An absolute link starts again from this file system's root. */
export function resolve(volume: ExtVolume, path: string): Inode | undefined {
  const root = volume.inode(ROOT_INODE);
  const namesIn = (text: string) => text.split("/").filter(Boolean);
  const names = namesIn(path);
  let [inode, links] = [root, 0];
  for (let name = names.shift(); name !== undefined; name = names.shift()) {
    const record = inode === root || inode.kind === "directory" ? findRecord(volume, inode, name) : undefined;
    if (!record) return undefined;
    const found = inodeOf(volume, record);
    if (found.kind !== "link") {
      inode = found;
      continue;
    }
    if (++links === MOST_LINKS) return undefined;
    const target = linkTarget(volume, found);
    if (target.startsWith("/")) inode = root;
    names.unshift(...namesIn(target));
  }
  return inode;
}
