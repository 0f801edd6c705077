import { hex, InputError, printable, readCString, readUint, viewOf } from "@dryboot/bytes";

/** A part of a program. What `bytes` does not fill of `size` is zero. */
export interface Segment {
  /** Where it is loaded: a physical address. */
  readonly address: number;
  readonly bytes: Uint8Array;
  readonly size: number;
}

export interface CodeSymbol {
  readonly address: number;
  readonly name: string;
}

export interface ElfProgram {
  /** A physical address, as translation is off when a program starts. */
  readonly entry: number;
  readonly segments: readonly Segment[];
  /** The functions and global labels of its code, by virtual address. */
  readonly symbols: readonly CodeSymbol[];
}

const POWERPC = 20;
// biome-ignore format: a table
const MACHINES: Readonly<Record<number, string>> = {
  2: "SPARC", 3: "x86", 4: "m68k", 8: "MIPS", 21: "64-bit PowerPC", 22: "s390", 40: "Arm", 42: "SuperH", 62: "x86-64",
  183: "Arm64", 243: "RISC-V",
};
const FileType = { EXECUTABLE: 2, SHARED: 3 };
const SegmentType = { LOAD: 1, INTERPRETER: 3, NOTE: 4 };
const [HEADER_SIZE, SEGMENT_SIZE, SECTION_SIZE, SYMBOL_SIZE] = [52, 32, 40, 16];
const [SYMBOL_TABLE, EXECUTABLE_SECTION, FUNCTION] = [2, 4, 2];
const MAX_NAME = 256;

export const isElf = (bytes: Uint8Array): boolean => bytes.length >= 4 && readUint(bytes, 0, 4, "big") === 0x7f454c46;

/** The 32-bit words of each entry of a table, or nothing if the file ends before the table does. */
function rowsOf(bytes: Uint8Array, offset: number, count: number, size: number): number[][] | undefined {
  if (offset + count * size > bytes.length) return undefined;
  const view = viewOf(bytes);
  return Array.from({ length: count }, (_, row) =>
    Array.from({ length: size / 4 }, (_, word) => view.getUint32(offset + row * size + 4 * word)),
  );
}

/** A program runs without its symbols, so damaged tables only yield none. */
function readSymbols(bytes: Uint8Array): CodeSymbol[] {
  const sections = rowsOf(bytes, viewOf(bytes).getUint32(32), viewOf(bytes).getUint16(48), SECTION_SIZE) ?? [];
  const [, , , , offset = 0, size = 0, link = 0] = sections.find(([, type]) => type === SYMBOL_TABLE) ?? [];
  const names = sections[link]?.[4] ?? 0;
  const rows = rowsOf(bytes, offset, Math.floor(size / SYMBOL_SIZE), SYMBOL_SIZE) ?? [];
  const symbols = rows.flatMap(([name = 0, address = 0, , about = 0]) => {
    const [isGlobal, type, flags = 0] = [about >>> 28 !== 0, (about >>> 24) & 15, sections[about & 0xffff]?.[2]];
    if (!(flags & EXECUTABLE_SECTION) || !(type === FUNCTION || (type === 0 && isGlobal))) return [];
    return { address, type, name: printable(readCString(bytes, names + name, MAX_NAME)) };
  });
  // Where a function and a label share an address, the function names it.
  return symbols
    .sort((a, b) => a.address - b.address || b.type - a.type)
    .filter(({ address }, i) => address !== symbols[i - 1]?.address)
    .map(({ address, name }) => ({ address, name }));
}

function whyNotOurs(bytes: Uint8Array): string | undefined {
  if (!isElf(bytes)) return "not an ELF file";
  if (bytes.length < HEADER_SIZE) return "the ELF header is cut short";
  const order = bytes[5] === 2 ? "big" : "little";
  const [type, machine] = [readUint(bytes, 16, 2, order), readUint(bytes, 18, 2, order)];
  if (machine !== POWERPC || bytes[4] !== 1 || order !== "big") {
    const name = machine === POWERPC ? "little-endian or 64-bit PowerPC" : (MACHINES[machine] ?? `machine ${machine}`);
    return `this ELF file is for ${name}; the 603e runs 32-bit big-endian PowerPC`;
  }
  const linked = type === FileType.EXECUTABLE || type === FileType.SHARED;
  return linked ? undefined : "this ELF file is not a linked program";
}

/** Reads a program for a 32-bit PowerPC. Any other file is an `InputError`. */
export function readElf(bytes: Uint8Array, file?: string): ElfProgram {
  const refuse = (reason: string, offset?: number) => new InputError(reason, { file, offset });
  const reason = whyNotOurs(bytes);
  if (reason) throw refuse(reason);
  const view = viewOf(bytes);
  const rows = rowsOf(bytes, view.getUint32(28), view.getUint16(44), SEGMENT_SIZE);
  if (!rows) throw refuse("the file ends inside its program headers", view.getUint32(28));

  const linkedEntry = view.getUint32(24);
  let entry: number | undefined;
  const segments: Segment[] = [];
  for (const [type, offset = 0, virtual = 0, address = 0, stored = 0, size = 0] of rows) {
    if (type === SegmentType.INTERPRETER) throw refuse("this is a dynamically linked program, not firmware");
    if (type !== SegmentType.LOAD || size === 0) continue;
    // `-Ttext` leaves the linker's build ID where Linux would want it, far outside a board's RAM.
    if (rows.some((row) => row[0] === SegmentType.NOTE && row[1] === offset && row[5] === size)) continue;
    if (stored > size) throw refuse(`the segment for 0x${hex(address)} holds more than its size`, offset);
    if (stored > 0 && offset + stored > bytes.length) {
      throw refuse(`the file is cut short inside the segment for 0x${hex(address)}`, offset);
    }
    if (linkedEntry >= virtual && linkedEntry < virtual + size) entry ??= address + linkedEntry - virtual;
    segments.push({ address, bytes: bytes.subarray(offset, offset + stored), size });
  }
  if (segments.length === 0) throw refuse("this ELF file has nothing to load");
  return { entry: entry ?? linkedEntry, segments, symbols: readSymbols(bytes) };
}
