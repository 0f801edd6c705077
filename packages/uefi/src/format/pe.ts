import {
  alignUp,
  type ByteSource,
  decodeFields,
  encodeFields,
  getLe,
  hex,
  InputError,
  readAt,
  setLe,
} from "@dryboot/bytes";

/** The COFF machine types that UEFI uses. */
export const MACHINES = {
  ia32: 0x014c,
  x64: 0x8664,
  arm: 0x01c0,
  thumb: 0x01c2,
  thumb2: 0x01c4,
  aa64: 0xaa64,
  riscv32: 0x5032,
  riscv64: 0x5064,
} as const;

export const SUBSYSTEMS = { application: 10, bootDriver: 11, runtimeDriver: 12, rom: 13 } as const;

const [MZ, PE, PE32, PE32_PLUS] = [0x5a4d, 0x4550, 0x10b, 0x20b] as const;
const [DOS_SIZE, OPTIONAL_AT, NT_SIZE, SECTION_SIZE] = [64, 24, 248, 40];

const NT = {
  signature: [0, 4],
  machine: [4, 2],
  sections: [6, 2],
  optionalSize: [20, 2],
  magic: [24, 2],
  entry: [40, 4],
  alignment: [56, 4],
  fileAlignment: [60, 4],
  imageSize: [80, 4],
  headerSize: [84, 4],
  subsystem: [92, 2],
} as const;

const BY_WIDTH = {
  [PE32]: { base: [52, 4], directories: [116, 4], relocations: [160, 4], relocationSize: [164, 4] },
  [PE32_PLUS]: { base: [48, 8], directories: [132, 4], relocations: [176, 4], relocationSize: [180, 4] },
} as const;

const SECTION = { size: [8, 4], address: [12, 4], fileSize: [16, 4], offset: [20, 4] } as const;

export interface PeSection {
  /** From the image's base, once loaded. */
  readonly address: number;
  readonly size: number;
  /** The part that comes from the file. The rest is zero. */
  readonly offset: number;
  readonly fileSize: number;
}

export interface PeImage {
  readonly machine: number;
  readonly subsystem: number;
  /** The address that it was linked for. */
  readonly base: number;
  /** From the base. */
  readonly entry: number;
  readonly alignment: number;
  /** The RAM that it takes. */
  readonly size: number;
  readonly headerSize: number;
  readonly sections: readonly PeSection[];
  readonly relocations: { readonly address: number; readonly size: number };
}

function ntHeader(file: ByteSource): { at: number; bytes: Uint8Array } | undefined {
  const dos = readAt(file, 0, Math.min(file.size, DOS_SIZE));
  const at = getLe(dos, 60, 4);
  if (getLe(dos, 0, 2) !== MZ || at + NT_SIZE > file.size) return undefined;
  const bytes = readAt(file, at, NT_SIZE);
  return getLe(bytes, 0, 4) === PE ? { at, bytes } : undefined;
}

export const isPe = (file: ByteSource): boolean => ntHeader(file) !== undefined;

/** Reads an EFI program's headers, with the checks and the words of U-Boot's loader. `machines` are those that can run. */
export function readPe(file: ByteSource, machines?: readonly number[]): PeImage {
  const refuse = (reason: string) => new InputError(reason, { file: file.name });
  const header = ntHeader(file);
  if (!header) throw refuse("Not a PE-COFF file");
  const { machine, magic, subsystem, entry, alignment, ...nt } = decodeFields(NT, header.bytes);
  if (machines && !machines.includes(machine)) throw refuse(`Machine type 0x${hex(machine, 4)} is not supported`);
  const tableAt = header.at + OPTIONAL_AT + nt.optionalSize;
  const headerSize = tableAt + nt.sections * SECTION_SIZE;
  if (headerSize > file.size) throw refuse(`Invalid number of sections: ${nt.sections}`);
  if (magic !== PE32 && magic !== PE32_PLUS) throw refuse(`Invalid optional header magic ${hex(magic)}`);

  const table = readAt(file, tableAt, headerSize - tableAt);
  const sections = Array.from({ length: nt.sections }, (_, i) => {
    const section = decodeFields(SECTION, table.subarray(i * SECTION_SIZE));
    const size = section.size || section.fileSize;
    return { ...section, size, fileSize: Math.min(size, section.fileSize) };
  });
  // U-Boot goes by the sections, and not by the size that the header gives.
  const size = sections.reduce((most, section) => Math.max(most, section.address + section.size), headerSize);
  const { base, relocations: address, relocationSize } = decodeFields(BY_WIDTH[magic], header.bytes);
  const relocations = { address, size: relocationSize };
  return { machine, subsystem, base, entry, alignment, size, headerSize, sections, relocations };
}

export interface PeOptions {
  readonly machine: number;
  readonly subsystem?: number;
  /** Offsets in the body, below 4096, of pointers that the loader must relocate. The body is linked at 0x1000. */
  readonly pointers?: readonly number[];
}

/** Makes an EFI program around some bytes: enough for a loader, for examples and tests. */
export function encodePe(body: Uint8Array, { machine, subsystem = SUBSYSTEMS.application, pointers = [] }: PeOptions) {
  const wide = [MACHINES.x64, MACHINES.aa64, MACHINES.riscv64].some((known) => known === machine);
  const [magic, optionalSize] = wide ? ([PE32_PLUS, 240] as const) : ([PE32, 224] as const);
  const [page, sector] = [0x1000, 0x200];
  const [blockAt, blockSize] = [alignUp(body.length, 4), alignUp(8 + 2 * pointers.length, 4)];
  const size = alignUp(blockAt + blockSize, sector);
  const file = new Uint8Array(sector + size);
  setLe(file, 0, 2, MZ);
  setLe(file, 60, 4, DOS_SIZE);
  const nt = file.subarray(DOS_SIZE);
  const sizes = { alignment: page, fileAlignment: sector, headerSize: sector, imageSize: page + alignUp(size, page) };
  encodeFields(NT, nt, { signature: PE, machine, sections: 1, optionalSize, magic, entry: page, subsystem, ...sizes });
  encodeFields(BY_WIDTH[magic], nt, { directories: 16, relocations: page + blockAt, relocationSize: blockSize });
  encodeFields(SECTION, nt.subarray(OPTIONAL_AT + optionalSize), {
    size,
    address: page,
    fileSize: size,
    offset: sector,
  });
  file.set(body, sector);
  const block = file.subarray(sector + blockAt);
  setLe(block, 0, 4, page);
  setLe(block, 4, 4, blockSize);
  for (const [i, offset] of pointers.entries()) setLe(block, 8 + 2 * i, 2, ((wide ? 10 : 3) << 12) | offset);
  return file;
}
