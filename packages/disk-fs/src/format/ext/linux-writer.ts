import { type ByteSource, sourceOf } from "@dryboot/bytes";
import { fail } from "../device.ts";
import { encode } from "../fields.ts";
import type { Region } from "../region.ts";
import { BlockMap } from "./block-map.ts";
import { ExtEditor } from "./editor.ts";
import { directoryBlocks, type NewRecord } from "./encode.ts";
import { featureNames, INCOMPATIBLE, INODE, INODE_FLAGS, LONGEST_NAME, MODES, READ_ONLY_COMPATIBLE } from "./layout.ts";
import { findLiveRecord, recordsOf, resolve } from "./paths.ts";
import { ExtVolume, type Inode, WRITABLE_FEATURES } from "./volume.ts";

const KNOWN = (WRITABLE_FEATURES | INCOMPATIBLE.metadata_csum_seed) & ~INCOMPATIBLE.needs_recovery;
const UNKNOWN_READ_ONLY = READ_ONLY_COMPATIBLE.bigalloc | READ_ONLY_COMPATIBLE.quota;

function storeDirectory(editor: ExtEditor, number: number, records: readonly NewRecord[]): void {
  const { blockSize } = editor.volume;
  const blocks = directoryBlocks(records, blockSize, editor.checksums.tailSize);
  for (let at = 0; at < blocks.length; at += blockSize) {
    editor.checksums.directoryBlock(number, editor.inode(number), blocks.subarray(at, at + blockSize));
  }
  editor.store(number, sourceOf(blocks));
}

/** A directory that is full, or hashed, is written anew as a plain list. */
function addRecord(editor: ExtEditor, directory: Inode, record: NewRecord): void {
  const { volume } = editor;
  const map = new BlockMap(volume, directory);
  for (let index = 0; !(directory.flags & INODE_FLAGS.hashed) && index * volume.blockSize < directory.size; index++) {
    if (editor.insert(directory.number, map.at(index).block || fail(), record)) return;
  }
  storeDirectory(editor, directory.number, [
    ...[...recordsOf(volume, directory)].filter(({ inode }) => inode !== 0),
    record,
  ]);
  editor.releaseBlocks(directory);
}

function change(volume: ExtVolume, edit: (editor: ExtEditor) => void): void {
  const editor = new ExtEditor(volume);
  edit(editor);
  editor.commit();
}

/** The directory at a path, made if it is missing. */
function ensureDirectory(volume: ExtVolume, names: readonly string[]): Inode {
  const path = names.join("/");
  if (!resolve(volume, path)) {
    const [parent, name = ""] = [ensureDirectory(volume, names.slice(0, -1)), names.at(-1)];
    if (findLiveRecord(volume, parent, name)) fail(`/${path} is a link that leads nowhere\n`);
    change(volume, (editor) => {
      const number = editor.allocate("inode");
      editor.create(number, { kind: "directory", data: sourceOf(new Uint8Array()) });
      storeDirectory(editor, number, [
        editor.record(".", number, "directory"),
        editor.record("..", parent.number, "directory"),
      ]);
      editor.countDirectory(number);
      addRecord(editor, parent, editor.record(name, number, "directory"));
      // A count of 1 stands for more subdirectories than the field holds.
      if (parent.links > 1) encode(INODE, editor.inode(parent.number), { links: parent.links + 1 });
    });
  }
  const directory = resolve(volume, path);
  return directory?.kind === "directory" ? directory : fail(`/${path} is not a directory\n`);
}

/** Replaces or deletes a file, keeping every checksum right. It stands in for a running Linux, and prints only why it cannot. */
export function updateAsLinux(region: Region, path: string, data: ByteSource | undefined): void {
  const volume = new ExtVolume(region, { quiet: true });
  const { incompatible, readOnlyCompatible } = volume.fields;
  if (incompatible & ~KNOWN)
    fail(`cannot write to a file system with ${featureNames(INCOMPATIBLE, incompatible & ~KNOWN)}\n`);
  if (readOnlyCompatible & UNKNOWN_READ_ONLY) fail("cannot write to a file system with bigalloc or quota\n");
  const names = path.split("/").filter(Boolean);
  if (names.length === 0 || names.some(({ length }) => length > LONGEST_NAME)) fail(`${path} cannot name a file\n`);
  const [parents, name = ""] = [names.slice(0, -1), names.at(-1)];

  const directory = data ? ensureDirectory(volume, parents) : resolve(volume, parents.join("/"));
  const record = directory?.kind === "directory" ? findLiveRecord(volume, directory, name) : undefined;
  if (!directory || (!record && !data)) fail(`${path} does not exist\n`);
  if (record && volume.inode(record.inode).kind === "directory") fail(`${path} is a directory\n`);
  // The old name goes only once the new file is whole.
  change(volume, (editor) => {
    const number = data && editor.allocate("inode");
    if (number) editor.create(number, { kind: "file", data, mode: MODES.file | 0o644 });
    if (record) editor.unlink(directory.number, record, number ? editor.record(name, number, "file") : undefined);
    else if (number) addRecord(editor, directory, editor.record(name, number, "file"));
  });
}
