/** What a datasheet, and U-Boot's table of IDs, say of a SPI NOR chip. */
export interface SpiNorPart {
  readonly name: string;
  /** The manufacturer, type and capacity bytes, as one number. */
  readonly id: number;
  readonly size: number;
  /** What the D8h opcode erases. */
  readonly sectorSize: number;
  /** Whether it also erases 4 KiB and 32 KiB at a time. */
  readonly smallSectors?: boolean;
  /** Whether U-Boot knows its block-protect bits, and may count them from the bottom. It knows those of every ST part. */
  readonly locks?: "top" | "top-or-bottom";
}

export const PAGE_SIZE = 256;

const MiB = 1 << 20;
const PLAIN = { sectorSize: 0x10000 } as const;
const SMALL = { ...PLAIN, smallSectors: true } as const;
const LOCKING = { ...SMALL, locks: "top-or-bottom" } as const;

export const spiNorParts: readonly SpiNorPart[] = [
  { ...PLAIN, name: "m25p16", id: 0x202015, size: 2 * MiB },
  { ...PLAIN, name: "m25p32", id: 0x202016, size: 4 * MiB },
  { ...PLAIN, name: "m25p64", id: 0x202017, size: 8 * MiB },
  { name: "m25p128", id: 0x202018, size: 16 * MiB, sectorSize: 0x40000 },
  { ...SMALL, name: "n25q128a13", id: 0x20ba18, size: 16 * MiB },
  { ...SMALL, name: "mt25ql512a", id: 0x20ba20, size: 64 * MiB },
  { ...LOCKING, name: "w25q16cl", id: 0xef4015, size: 2 * MiB },
  { ...SMALL, name: "w25q32", id: 0xef4016, size: 4 * MiB },
  { ...LOCKING, name: "w25q32dw", id: 0xef6016, size: 4 * MiB },
  { ...SMALL, name: "w25q64cv", id: 0xef4017, size: 8 * MiB },
  { ...LOCKING, name: "w25q128", id: 0xef4018, size: 16 * MiB },
  { ...LOCKING, name: "w25q128fw", id: 0xef6018, size: 16 * MiB },
  { ...SMALL, name: "w25q256", id: 0xef4019, size: 32 * MiB },
  { ...SMALL, name: "mx25l6405d", id: 0xc22017, size: 8 * MiB },
  { ...PLAIN, name: "mx25l25635e", id: 0xc22019, size: 32 * MiB },
  { ...LOCKING, name: "gd25q64", id: 0xc84017, size: 8 * MiB },
  { ...LOCKING, name: "gd25q128", id: 0xc84018, size: 16 * MiB },
  { ...SMALL, name: "is25lp128", id: 0x9d6018, size: 16 * MiB },
];
