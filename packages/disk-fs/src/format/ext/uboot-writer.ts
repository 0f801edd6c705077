import { hex } from "@dryboot/bytes";
import { extUnsupported, linkOverwritten } from "../../findings.ts";
import { SECTOR } from "../../model/medium.ts";
import { fail, succeeds } from "../device.ts";
import { encode, getLe, setLe } from "../fields.ts";
import type { Region } from "../region.ts";
import { BlockMap } from "./block-map.ts";
import { ExtEditor, type NewFile } from "./editor.ts";
import { putRecord } from "./encode.ts";
import { Journal } from "./journal.ts";
import {
  DIRECT_BLOCKS,
  featureNames,
  HAS_JOURNAL,
  INCOMPATIBLE,
  INODE,
  INODE_FLAGS,
  LONGEST_NAME,
  MAP_OFFSET,
  MAP_SIZE,
  READ_ONLY_COMPATIBLE,
  ROOT_INODE,
  SUPERBLOCK,
  SUPERBLOCK_OFFSET,
} from "./layout.ts";
import { findLiveRecord } from "./paths.ts";
import { ExtVolume, type Inode, WRITABLE_FEATURES } from "./volume.ts";

const { sparse_super, large_file, huge_file, uninit_bg, dir_nlink, extra_isize, metadata_csum } = READ_ONLY_COMPATIBLE;
const WRITABLE_READ_ONLY = sparse_super | large_file | huge_file | uninit_bg | dir_nlink | extra_isize;

function checkFeatures({ region: { host, name }, fields }: ExtVolume): void {
  const incompatible = (fields.incompatible & ~WRITABLE_FEATURES) >>> 0;
  const readOnly = (fields.readOnlyCompatible & ~WRITABLE_READ_ONLY) >>> 0;
  if (!incompatible && !readOnly) return;
  const features = [
    incompatible && featureNames(INCOMPATIBLE, incompatible),
    readOnly && featureNames(READ_ONLY_COMPATIBLE, readOnly),
  ];
  const unchecked = !host.has("ext-write-checks") && !(readOnly & metadata_csum);
  const outcome = unchecked
    ? "This U-Boot would write regardless, and may damage it; dryboot does not"
    : "U-Boot will not write to it";
  host.report(extUnsupported(`${name} uses ${features.filter(Boolean).join(", ")}. ${outcome}`));
  if (!host.has("ext-write-checks")) fail(unchecked ? "" : "Unsupported feature metadata_csum found, not writing.\n");
  fail(
    `Unsupported ${incompatible ? "" : "RO compat "}features found ${hex(incompatible || readOnly, 8)}, not writing.\n`,
  );
}

function markInUse({ region }: ExtVolume, inUse: boolean): void {
  const superblock = region.read(SUPERBLOCK_OFFSET, 1024);
  const others = getLe(superblock, ...SUPERBLOCK.incompatible) & ~INCOMPATIBLE.needs_recovery;
  region.write(
    SUPERBLOCK_OFFSET,
    encode(SUPERBLOCK, superblock, { incompatible: others | (inUse ? INCOMPATIBLE.needs_recovery : 0) }),
  );
}

/** Recovers the file system if need be, and marks it as in use for as long as a change takes. */
function whileInUse(volume: ExtVolume, change: (editor: ExtEditor, commit: () => void) => void): void {
  const { host } = volume.region;
  const journal = volume.fields.compatible & HAS_JOURNAL ? new Journal(volume) : undefined;
  if (!(getLe(volume.region.read(SUPERBLOCK_OFFSET, 1024), ...SUPERBLOCK.incompatible) & INCOMPATIBLE.needs_recovery)) {
    if (!host.has("ext-write-checks")) host.print("File System is consistent\n");
  } else if (journal && !journal.isEmpty) {
    host.print("Journal Scan Completed\nRecovery required\nJournal Recovery Completed\n");
    journal.replay();
  } else {
    host.print("Recovery required\n");
  }
  const editor = new ExtEditor(volume);
  const commit = () =>
    editor.commit((old) => {
      journal?.record(old);
      if (journal) host.print("update journal finished\n");
    });
  markInUse(volume, true);
  journal?.open();
  const done = succeeds(host, () => change(editor, commit));
  journal?.close();
  markInUse(volume, false);
  if (!done) fail();
}

/** The directory that is to hold a file. U-Boot follows no links on the way. */
function parentOf(volume: ExtVolume, names: readonly string[]): Inode {
  let directory = volume.inode(ROOT_INODE);
  for (const name of names) {
    const record = directory.kind === "directory" ? findLiveRecord(volume, directory, name) : undefined;
    directory = volume.inode((record ?? fail("Invalid path\n")).inode);
  }
  return directory.kind === "directory" ? directory : fail();
}

/** Names a new inode in a directory, trying its last block first. U-Boot can grow only a small directory with no extents. */
function addRecord(editor: ExtEditor, directory: Inode, name: string, kind: NewFile["kind"]): number {
  const { volume } = editor;
  const [map, count] = [new BlockMap(volume, directory), Math.floor(directory.size / volume.blockSize)];
  const record = editor.record(name, editor.allocate("inode"), kind);
  for (let index = count - 1; index >= 0; index--) {
    if (editor.insert(directory.number, map.at(index).block || fail(), record)) return record.inode;
    volume.region.host.print(index > 0 ? "Block full, trying previous\n" : "All blocks full: Allocate new\n");
  }
  if (directory.flags & INODE_FLAGS.extents) fail("Directory uses extents\n");
  if (count >= DIRECT_BLOCKS) fail("Directory exceeds limit\n");
  const [block, bytes] = [editor.allocate("block"), editor.inode(directory.number)];
  putRecord(editor.block(block).fill(0), record);
  setLe(bytes, MAP_OFFSET + 4 * count, 4, block);
  encode(INODE, bytes, {
    size: directory.size + volume.blockSize,
    sectors: directory.sectors + volume.blockSize / SECTOR,
  });
  return record.inode;
}

/** Writes a file or a link as U-Boot does: an old one is first deleted, for good, and only then is there a check for room. */
export function writeAsUboot(region: Region, path: string, file: NewFile): void {
  const { host } = region;
  const volume = new ExtVolume(region, { quiet: true });
  checkFeatures(volume);
  const names = path.split("/").filter(Boolean);
  const name = names.pop() ?? "";
  let mode: number | undefined;

  const write = (editor: ExtEditor, commit: () => void) => {
    const inline = file.kind === "link" && file.data.size < MAP_SIZE;
    if (!inline && editor.countFree("block") * volume.blockSize < file.data.size)
      fail("Not enough space on partition !!!\n");
    editor.create(addRecord(editor, parentOf(volume, names), name, file.kind), { ...file, mode });
    commit();
  };
  let replaced = false;
  whileInUse(volume, (editor, commit) => {
    if (!path.startsWith("/") && !host.has("ext-write-checks")) fail("Please supply Absolute path\n");
    const directory = parentOf(volume, names);
    const record = findLiveRecord(volume, directory, name);
    const old = record && volume.inode(record.inode);
    if (old?.kind === "directory") fail("It is a Directory\n");
    if (name === "" || name.length > LONGEST_NAME) fail();
    if (directory.flags & INODE_FLAGS.hashed) fail("hash tree directory\n");
    if (!record) return write(editor, commit);
    host.print("file found, deleting\n");
    // The old mode is kept whole, type and all.
    if (file.kind === "file" && host.has("ext-write-checks")) mode = old?.mode;
    if (mode && old?.kind === "link")
      host.report(linkOverwritten(`${region.name} ${path} was a link, and to Linux is now a broken one`));
    editor.unlink(directory.number, record);
    commit();
    replaced = true;
  });
  if (replaced) whileInUse(volume, write);
}
