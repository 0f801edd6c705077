import { concatBytes, type FieldLayout, leBytes } from "@dryboot/bytes";

/** The "zero page" of Linux's x86 boot protocol. A bzImage starts with the same set-up header. */
export const BOOT_PARAMS_SIZE = 0x1000;
export const SETUP_HEADER = { start: 0x1f1, end: 0x26c };
export const E820_AT = 0x2d0;
export const E820_ENTRY = { address: [0, 8], size: [8, 8], type: [16, 4] } as const;
export const E820_ENTRY_SIZE = 20;

export const BOOT_PARAMS = {
  rsdp: [0x70, 8],
  e820Count: [0x1e8, 1],
  setupSectors: [0x1f1, 1],
  rootFlags: [0x1f2, 2],
  sysSize: [0x1f4, 4],
  ramSize: [0x1f8, 2],
  videoMode: [0x1fa, 2],
  rootDev: [0x1fc, 2],
  bootFlag: [0x1fe, 2],
  jump: [0x200, 2],
  header: [0x202, 4],
  version: [0x206, 2],
  realModeSwitch: [0x208, 4],
  startSysSeg: [0x20c, 2],
  kernelVersion: [0x20e, 2],
  typeOfLoader: [0x210, 1],
  loadFlags: [0x211, 1],
  setupMoveSize: [0x212, 2],
  code32Start: [0x214, 4],
  ramdiskImage: [0x218, 4],
  ramdiskSize: [0x21c, 4],
  bootsectKludge: [0x220, 4],
  heapEndPtr: [0x224, 2],
  extLoaderVer: [0x226, 1],
  extLoaderType: [0x227, 1],
  commandLinePtr: [0x228, 4],
  initrdAddrMax: [0x22c, 4],
  kernelAlignment: [0x230, 4],
  relocatableKernel: [0x234, 1],
  minAlignment: [0x235, 1],
  xloadFlags: [0x236, 2],
  cmdlineSize: [0x238, 4],
  hardwareSubarch: [0x23c, 4],
  subarchData: [0x240, 8],
  payloadOffset: [0x248, 4],
  payloadLength: [0x24c, 4],
  setupData: [0x250, 8],
  prefAddress: [0x258, 8],
  initSize: [0x260, 4],
  handoverOffset: [0x264, 4],
} as const satisfies FieldLayout<string>;

export type BootParams = Record<keyof typeof BOOT_PARAMS, number>;

/** Kernels from before the header's "HdrS" count as version 1.00. */
export const protocolOf = ({ header, version }: BootParams): number => (header === 0x53726448 ? version : 0x100);

export interface E820Range {
  readonly address: number;
  readonly size: number;
  /** 1 for RAM, 2 for reserved. */
  readonly type: number;
}

export const encodeE820 = (ranges: readonly E820Range[]): Uint8Array =>
  concatBytes(ranges.flatMap(({ address, size, type }) => [leBytes(8, address, size), leBytes(4, type)]));

/** A PC's memory map: its banks, without the video and BIOS hole below 1 MiB and what the firmware keeps. */
export function pcMemoryMap(
  banks: readonly { base: number; size: number }[],
  reserved: readonly { address: number; size: number }[],
): E820Range[] {
  const kept = [{ address: 0xa0000, size: 0x60000 }, ...reserved];
  return banks.flatMap(({ base, size }) => {
    const inside = kept.flatMap((range) => [range.address, range.address + range.size]);
    const edges = [...new Set([base, base + size, ...inside])].filter((edge) => edge >= base && edge <= base + size);
    return edges
      .sort((a, b) => a - b)
      .slice(0, -1)
      .map((address, i) => ({
        address,
        size: (edges[i + 1] ?? address) - address,
        type: kept.some((range) => address >= range.address && address < range.address + range.size) ? 2 : 1,
      }));
  });
}
