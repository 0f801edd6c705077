import {
  alignUp,
  type ByteSource,
  decodeUtf8,
  formatSize,
  fromByteString,
  InputError,
  Random,
  sourceOf,
} from "@dryboot/bytes";
import { SECTOR } from "../../model/medium.ts";
import { directoryBlocks, encodeExtents } from "../ext/encode.ts";
import {
  FILE_TYPES,
  GROUP,
  INCOMPATIBLE,
  INODE,
  INODE_FLAGS,
  LABEL_OFFSET,
  MAGIC,
  MAP_OFFSET,
  MODES,
  READ_ONLY_COMPATIBLE,
  ROOT_INODE,
  SUPERBLOCK,
  SUPERBLOCK_OFFSET,
  UUID_OFFSET,
} from "../ext/layout.ts";
import { encode } from "../fields.ts";
import { Pieces } from "./pieces.ts";
import { nodesOf, type Tree, type TreeNode } from "./tree.ts";

const BLOCK = 4096;
const GROUP_BLOCKS = BLOCK * 8;
const [INODE_SIZE, DESCRIPTOR_SIZE, FIRST_INODE] = [128, 32, 11];
/** `sparse_super2` with no backups: only the first group has a superblock, so files can run across groups. */
const NO_BACKUPS = 0x200;

/** A bitmap with the first `used` bits set, and those from `count` on. */
function bitmap(used: number, count: number): Uint8Array {
  const bytes = new Uint8Array(BLOCK).fill(0xff);
  bytes.fill(0, Math.ceil(used / 8), Math.floor(count / 8));
  for (const edge of [used, count]) {
    for (let bit = edge & ~7; bit < Math.min(alignUp(edge, 8), GROUP_BLOCKS); bit++) {
      if (bit >= used && bit < count) bytes[bit >> 3] = (bytes[bit >> 3] ?? 0) & ~(1 << (bit & 7));
    }
  }
  return bytes;
}

const within = (value: number, most: number) => Math.max(0, Math.min(value, most));

/** An ext4 file system that holds a tree. It has extents, and neither a journal nor checksums, so U-Boot can write to it. */
export function makeExt(given: Tree, size: number, seed: number, label = ""): ByteSource {
  const lost: Tree = { name: "lost+found", path: given.path, children: [] };
  const tree = given.children.some(({ name }) => name === lost.name)
    ? given
    : { ...given, children: [lost, ...given.children] };
  const numbers = new Map([...nodesOf(tree)].map((node, i) => [node, i === 0 ? ROOT_INODE : FIRST_INODE + i - 1]));
  const usedInodes = FIRST_INODE + numbers.size - 2;

  const blocks = Math.floor(size / BLOCK);
  const groups = Math.ceil(blocks / GROUP_BLOCKS);
  const groupInodes = Math.min(
    GROUP_BLOCKS,
    alignUp(Math.max(2 * usedInodes, blocks / 16) / groups, BLOCK / INODE_SIZE),
  );
  const tableBlocks = (groupInodes * INODE_SIZE) / BLOCK;
  const bitmapsAt = 1 + Math.ceil((groups * DESCRIPTOR_SIZE) / BLOCK);
  const tablesAt = bitmapsAt + 2 * groups;
  const [image, inodes] = [new Pieces(size), new Uint8Array(usedInodes * INODE_SIZE)];
  const directories = new Array<number>(groups).fill(0);
  let free = tablesAt + groups * tableBlocks;

  const allocate = (count: number, { path }: TreeNode) => {
    free += count;
    if (free <= blocks && usedInodes <= groups * groupInodes) return free - count;
    throw new InputError(`does not fit in a partition of ${formatSize(size)}`, { file: decodeUtf8(path) });
  };
  const place = (node: TreeNode, parent: TreeNode): void => {
    const kindOf = (of: TreeNode) => ("file" in of ? "file" : "directory");
    const record = (of: TreeNode, name = of.name) => ({
      name,
      inode: numbers.get(of) ?? 0,
      type: FILE_TYPES[kindOf(of)],
    });
    const [{ inode }, kind] = [record(node), kindOf(node)] as const;
    const children = "file" in node ? [] : node.children;
    const data =
      "file" in node
        ? node.file
        : sourceOf(
            directoryBlocks(
              [record(node, "."), record(parent, ".."), ...children.map((child) => record(child))],
              BLOCK,
            ),
          );
    const [start, count] = [free, Math.ceil(data.size / BLOCK)];
    image.put(allocate(count, node) * BLOCK, data);
    const map = encodeExtents(count ? [{ block: start, count }] : [], BLOCK, (bytes) => {
      image.put(free * BLOCK, bytes);
      return allocate(1, node);
    });
    encode(INODE, inodes.subarray((inode - 1) * INODE_SIZE), {
      mode: MODES[kind] | (kind === "file" ? 0o644 : 0o755),
      size: data.size % 2 ** 32,
      sizeHigh: Math.floor(data.size / 2 ** 32),
      links: kind === "file" ? 1 : 2 + children.filter((child) => "children" in child).length,
      sectors: ((free - start) * BLOCK) / SECTOR,
      flags: INODE_FLAGS.extents,
    }).set(map, MAP_OFFSET);
    const group = Math.floor((inode - 1) / groupInodes);
    if (kind === "directory") directories[group] = (directories[group] ?? 0) + 1;
    for (const child of children) place(child, node);
  };
  place(tree, tree);
  image.put(tablesAt * BLOCK, inodes);

  const descriptors = new Uint8Array(groups * DESCRIPTOR_SIZE);
  for (let group = 0; group < groups; group++) {
    const count = within(blocks - group * GROUP_BLOCKS, GROUP_BLOCKS);
    const [used, taken] = [
      within(free - group * GROUP_BLOCKS, count),
      within(usedInodes - group * groupInodes, groupInodes),
    ];
    const [blockBitmap, inodeBitmap] = [bitmapsAt + group, bitmapsAt + groups + group];
    image.put(blockBitmap * BLOCK, bitmap(used, count));
    image.put(inodeBitmap * BLOCK, bitmap(taken, groupInodes));
    encode(GROUP, descriptors.subarray(group * DESCRIPTOR_SIZE, (group + 1) * DESCRIPTOR_SIZE), {
      blockBitmap,
      inodeBitmap,
      inodeTable: tablesAt + group * tableBlocks,
      freeBlocks: count - used,
      freeInodes: groupInodes - taken,
      directories: directories[group],
    });
  }
  image.put(BLOCK, descriptors);

  const superblock = encode(SUPERBLOCK, new Uint8Array(1024), {
    inodes: groups * groupInodes,
    blocks,
    freeBlocks: blocks - free,
    freeInodes: groups * groupInodes - usedInodes,
    logBlockSize: 2,
    logClusterSize: 2,
    groupBlocks: GROUP_BLOCKS,
    groupClusters: GROUP_BLOCKS,
    groupInodes,
    mostMounts: 0xffff,
    magic: MAGIC,
    state: 1,
    onErrors: 1,
    revision: 1,
    firstInode: FIRST_INODE,
    inodeSize: INODE_SIZE,
    compatible: NO_BACKUPS,
    incompatible: INCOMPATIBLE.filetype | INCOMPATIBLE.extent | INCOMPATIBLE.flex_bg,
    readOnlyCompatible: READ_ONLY_COMPATIBLE.sparse_super | READ_ONLY_COMPATIBLE.large_file,
  });
  superblock.set(new Random(seed).bytes(16), UUID_OFFSET);
  superblock.set(fromByteString(label.slice(0, 16)), LABEL_OFFSET);
  image.put(SUPERBLOCK_OFFSET, superblock);
  return image;
}
