/** The shape of one chip. Sizes are in bytes, whatever the bus width. */
export interface ChipGeometry {
  readonly pageSize: number;
  readonly oobSize: number;
  readonly pagesPerBlock: number;
  readonly blocks: number;
  /** The default is 8. */
  readonly busWidth?: 8 | 16;
}

export const Maker = { amd: 0x01, micron: 0x2c, toshiba: 0x98, hynix: 0xad, macronix: 0xc2, samsung: 0xec } as const;

/** A size in MiB, then its device codes for the 8-bit and the 16-bit bus. The usual 3.3 V part comes first. */
type Codes = readonly [mebibytes: number, narrow: readonly number[], wide: readonly number[]];

const SMALL_PAGE_CODES: readonly Codes[] = [
  [4, [0xe3, 0xe5, 0x6b], []],
  [8, [0xe6, 0xd6], []],
  [16, [0x73, 0x33], [0x53, 0x43]],
  [32, [0x75, 0x35], [0x55, 0x45]],
  [64, [0x76, 0x36], [0x56, 0x46]],
  [128, [0x79, 0x78, 0x39], [0x74, 0x72, 0x49, 0x59]],
  [256, [0x71], []],
];

const LARGE_PAGE_CODES: readonly Codes[] = [
  [64, [0xf2, 0xa2, 0xa0, 0xd0, 0xf0], [0xc2, 0xb2, 0xb0, 0xc0]],
  [128, [0xf1, 0xa1, 0xd1], [0xc1, 0xb1, 0xad]],
  [256, [0xda, 0xaa], [0xca, 0xba]],
  [512, [0xdc, 0xac], [0xcc, 0xbc]],
  [1024, [0xd3, 0xa3], [0xc3, 0xb3]],
  [2048, [0xd5, 0xa5], [0xc5, 0xb5]],
  [4096, [0xd7, 0xa7], [0xc7, 0xb7]],
  [8192, [0xde, 0xae], [0xce, 0xbe]],
  [16384, [0x3a, 0x1a], [0x4a, 0x2a]],
  [32768, [0x3c, 0x1c], [0x4c, 0x2c]],
  [65536, [0x3e, 0x1e], [0x4e, 0x2e]],
];

const MEBIBYTE = 2 ** 20;

export const isSmallPage = ({ pageSize }: Pick<ChipGeometry, "pageSize">): boolean => pageSize <= 512;

export const rowCycles = ({ blocks, pagesPerBlock }: ChipGeometry): number =>
  blocks * pagesPerBlock > 0x10000 ? 3 : 2;

/** Where in the OOB a bad block is marked. */
export function markerRange(geometry: ChipGeometry): { offset: number; length: number } {
  if (geometry.busWidth === 16) return { offset: 0, length: 2 };
  return { offset: isSmallPage(geometry) ? 5 : 0, length: 1 };
}

/** The geometry that the answer to READ ID stands for, if its device code is a known one. */
export function decodeId([, code = 0, , extended = 0]: Iterable<number>): ChipGeometry | undefined {
  const hasCode = ([, narrow, wide]: Codes) => narrow.includes(code) || wide.includes(code);
  const small = SMALL_PAGE_CODES.find(hasCode);
  const [mebibytes, , wide] = small ?? LARGE_PAGE_CODES.find(hasCode) ?? [];
  if (!mebibytes) return undefined;
  const pageSize = small ? 512 : 1024 << (extended & 3);
  const blockSize = small ? (mebibytes <= 8 ? 0x2000 : 0x4000) : 0x10000 << ((extended >> 4) & 3);
  return {
    pageSize,
    oobSize: small || extended & 4 ? pageSize / 32 : pageSize / 64,
    pagesPerBlock: blockSize / pageSize,
    blocks: (mebibytes * MEBIBYTE) / blockSize,
    busWidth: wide?.includes(code) || (!small && extended & 0x40) ? 16 : 8,
  };
}

/** The ID bytes nearest to a geometry. They cannot express every one: that is what the parameter page is for. */
export function encodeId(geometry: ChipGeometry): number[] {
  const { pageSize, oobSize, pagesPerBlock, blocks } = geometry;
  const wide = geometry.busWidth === 16;
  const table = isSmallPage(geometry) ? SMALL_PAGE_CODES : LARGE_PAGE_CODES;
  const codes = table.find(([mebibytes]) => mebibytes * MEBIBYTE === pageSize * pagesPerBlock * blocks);
  const code = codes?.[wide ? 2 : 1][0] ?? 0;
  if (isSmallPage(geometry)) return [Maker.samsung, code];
  const field = (ratio: number) => Math.min(3, Math.max(0, Math.log2(ratio)));
  const block = field((pageSize * pagesPerBlock) / 0x10000);
  const extended = field(pageSize / 1024) | (oobSize >= pageSize / 32 ? 4 : 0) | (block << 4) | (wide ? 0x40 : 0);
  return [Maker.micron, code, 0x80, extended];
}
