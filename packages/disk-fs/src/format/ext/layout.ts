// The structures of ext2, ext3 and ext4, as far as U-Boot uses them.

export const SUPERBLOCK_OFFSET = 1024;
export const MAGIC = 0xef53;
export const ROOT_INODE = 2;

export const SUPERBLOCK = {
  inodes: [0x00, 4],
  blocks: [0x04, 4],
  freeBlocks: [0x0c, 4],
  freeInodes: [0x10, 4],
  firstBlock: [0x14, 4],
  logBlockSize: [0x18, 4],
  logClusterSize: [0x1c, 4],
  groupBlocks: [0x20, 4],
  groupClusters: [0x24, 4],
  groupInodes: [0x28, 4],
  mostMounts: [0x36, 2],
  magic: [0x38, 2],
  state: [0x3a, 2],
  onErrors: [0x3c, 2],
  revision: [0x4c, 4],
  firstInode: [0x54, 4],
  inodeSize: [0x58, 2],
  compatible: [0x5c, 4],
  incompatible: [0x60, 4],
  readOnlyCompatible: [0x64, 4],
  reservedDescriptorBlocks: [0xce, 2],
  journalInode: [0xe0, 4],
  descriptorSize: [0xfe, 2],
} as const;
export const UUID_OFFSET = 0x68;
export const LABEL_OFFSET = 0x78;

export const HAS_JOURNAL = 0x4;

export const INCOMPATIBLE = {
  filetype: 0x2,
  needs_recovery: 0x4,
  meta_bg: 0x10,
  extent: 0x40,
  "64bit": 0x80,
  mmp: 0x100,
  flex_bg: 0x200,
  ea_inode: 0x400,
  metadata_csum_seed: 0x2000,
  large_dir: 0x4000,
  inline_data: 0x8000,
  encrypt: 0x10000,
  casefold: 0x20000,
} as const;

export const READ_ONLY_COMPATIBLE = {
  sparse_super: 0x1,
  large_file: 0x2,
  huge_file: 0x8,
  uninit_bg: 0x10,
  dir_nlink: 0x20,
  extra_isize: 0x40,
  quota: 0x100,
  bigalloc: 0x200,
  metadata_csum: 0x400,
  project: 0x2000,
  verity: 0x8000,
  orphan_present: 0x10000,
} as const;

/** The names, as mke2fs has them, of the features in a mask. */
export const featureNames = (features: Readonly<Record<string, number>>, mask: number): string =>
  Object.keys(features)
    .filter((name) => (features[name] ?? 0) & mask)
    .join(", ") || "an unknown feature";

export const GROUP = {
  blockBitmap: [0x00, 4],
  inodeBitmap: [0x04, 4],
  inodeTable: [0x08, 4],
  freeBlocks: [0x0c, 2],
  freeInodes: [0x0e, 2],
  directories: [0x10, 2],
  flags: [0x12, 2],
  unusedInodes: [0x1c, 2],
  checksum: [0x1e, 2],
  inodeTableHigh: [0x28, 4],
} as const;

export const INODE = {
  mode: [0x00, 2],
  size: [0x04, 4],
  links: [0x1a, 2],
  sectors: [0x1c, 4],
  flags: [0x20, 4],
  attributeBlock: [0x68, 4],
  sizeHigh: [0x6c, 4],
} as const;
/** Block numbers, the root of an extent tree, or a short link's target. */
export const [MAP_OFFSET, MAP_SIZE] = [0x28, 60];
export const DIRECT_BLOCKS = 12;
export const INODE_FLAGS = { hashed: 0x1000, extents: 0x80000 } as const;
export const MODES = { file: 0x8000, directory: 0x4000, link: 0xa000 } as const;
export const FILE_TYPES = { file: 1, directory: 2, link: 7 } as const;

export const EXTENT_MAGIC = 0xf30a;
export const EXTENT_SIZE = 12;
export const LONGEST_EXTENT = 0x8000;
export const EXTENT_HEADER = { magic: [0, 2], count: [2, 2], capacity: [4, 2], depth: [6, 2] } as const;
export const EXTENT = { first: [0, 4], count: [4, 2], blockHigh: [6, 2], block: [8, 4] } as const;
export const EXTENT_INDEX = { first: [0, 4], block: [4, 6] } as const;

export const RECORD = { inode: [0, 4], length: [4, 2], nameLength: [6, 1], type: [7, 1] } as const;
export const LONGEST_NAME = 255;
export const RECORD_HEADER = 8;
