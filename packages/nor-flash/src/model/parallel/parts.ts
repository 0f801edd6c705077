/** A run of sectors of one size. */
export interface EraseRegion {
  readonly count: number;
  readonly size: number;
}

/** A typical time and the longest one. The query table holds both as powers of two. */
export type Timing = readonly [typical: number, longest: number];

/** What a datasheet says of a parallel NOR chip. */
export interface ParallelNorPart {
  readonly name: string;
  readonly commandSet: "amd" | "intel";
  readonly manufacturer: number;
  /** One word, or the three of an extended ID. */
  readonly device: readonly number[];
  /** The widths of data bus that it can be wired to. */
  readonly widths: readonly (8 | 16)[];
  /** In order of address. */
  readonly regions: readonly EraseRegion[];
  /** Bytes in the write buffer, if it has one. */
  readonly bufferSize?: number;
  /** Set on a part from before CFI, which ignores the query command. */
  readonly legacy?: boolean;
  /** Intel block locks: all set at power-on, or kept in flash cells and cleared all at once. */
  readonly locks?: "volatile" | "persistent";
  readonly wordMicroseconds: Timing;
  readonly bufferMicroseconds?: Timing;
  readonly eraseMilliseconds: Timing;
}

const K = 1024;
const uniform = (count: number, size: number) => [{ count, size }];
const bottomBoot = (count: number) => [
  { count: 1, size: 16 * K },
  { count: 2, size: 8 * K },
  { count: 1, size: 32 * K },
  { count, size: 64 * K },
];

const AM29 = {
  commandSet: "amd",
  manufacturer: 0x01,
  widths: [8, 16],
  wordMicroseconds: [16, 512],
  eraseMilliseconds: [1024, 16384],
} as const;

const S29GL = {
  ...AM29,
  bufferSize: 64,
  wordMicroseconds: [64, 512],
  bufferMicroseconds: [64, 2048],
  eraseMilliseconds: [512, 4096],
} as const;

const STRATAFLASH = { commandSet: "intel", manufacturer: 0x89, eraseMilliseconds: [1024, 4096] } as const;

export const parallelNorParts: readonly ParallelNorPart[] = [
  { ...AM29, name: "am29f040b", device: [0xa4], widths: [8], regions: uniform(8, 64 * K), legacy: true },
  { ...AM29, name: "am29lv040b", device: [0x4f], widths: [8], regions: uniform(8, 64 * K), legacy: true },
  { ...AM29, name: "m29w800ab", manufacturer: 0x20, device: [0x5b], regions: bottomBoot(15), legacy: true },
  { ...AM29, name: "am29lv160db", device: [0x2249], regions: bottomBoot(31) },
  { ...AM29, name: "am29lv160dt", device: [0x22c4], regions: bottomBoot(31).reverse() },
  { ...AM29, name: "am29lv320dt", device: [0x22f6], regions: [...uniform(63, 64 * K), ...uniform(8, 8 * K)] },
  { ...AM29, name: "am29lv065d", device: [0x93], widths: [8], regions: uniform(128, 64 * K) },
  { ...S29GL, name: "s29gl128p", device: [0x227e, 0x2221, 0x2201], regions: uniform(128, 128 * K) },
  { ...S29GL, name: "s29gl256p", device: [0x227e, 0x2222, 0x2201], regions: uniform(256, 128 * K) },
  { ...S29GL, name: "s29gl512p", device: [0x227e, 0x2223, 0x2201], regions: uniform(512, 128 * K) },
  {
    ...STRATAFLASH,
    name: "28f128j3",
    device: [0x18],
    widths: [8, 16],
    regions: uniform(128, 128 * K),
    bufferSize: 32,
    locks: "persistent",
    wordMicroseconds: [64, 256],
    bufferMicroseconds: [128, 1024],
  },
  {
    ...STRATAFLASH,
    name: "28f256p30b",
    device: [0x891c],
    widths: [16],
    regions: [...uniform(4, 32 * K), ...uniform(255, 128 * K)],
    bufferSize: 64,
    locks: "volatile",
    wordMicroseconds: [256, 512],
    bufferMicroseconds: [512, 1024],
  },
];

export interface Sector {
  readonly index: number;
  readonly offset: number;
  readonly size: number;
}

export const sizeOfRegions = (regions: readonly EraseRegion[]): number =>
  regions.reduce((total, { count, size }) => total + count * size, 0);

/** The sector that holds an offset, which must be within the regions. */
export function sectorAt(regions: readonly EraseRegion[], offset: number): Sector {
  let [index, start] = [0, 0];
  for (const { count, size } of regions) {
    const within = Math.floor((offset - start) / size);
    if (within < count) return { index: index + within, offset: start + within * size, size };
    index += count;
    start += count * size;
  }
  throw new RangeError(`offset ${offset} is past the last sector`);
}

export function sectorsOf(regions: readonly EraseRegion[]): Sector[] {
  const sectors: Sector[] = [];
  let offset = 0;
  for (const { count, size } of regions) {
    for (let i = 0; i < count; i++, offset += size) sectors.push({ index: sectors.length, offset, size });
  }
  return sectors;
}
