import { LEGACY_HEADER_SIZE, type LegacyHeader, legacyParts, readLegacyHeader } from "@dryboot/boot-image";
import { crc32, hex, InputError, isFilledWith, readUint, sourceOf, toByteString } from "@dryboot/bytes";
import { type Compression, loadDecompressor } from "@dryboot/compression";
import { type CodeSymbol, isElf, readElf, type Segment } from "@dryboot/cpu-603e";
import { otherKind } from "./other-kinds.ts";

export const RESET_VECTOR = 0xfff0_0100;
const ROM_BASE = 0xfff0_0000;
const UIMAGE_COMPRESSIONS: readonly Compression[] = ["gzip", "bzip2", "lzma", "lzo", "lz4", "zstd"];

/** A file of firmware, as what goes where. */
export interface FirmwareImage {
  readonly name: string | undefined;
  readonly kind: "rom" | "elf" | "uimage";
  /** Of the file. A snapshot makes sense only with the same one. */
  readonly crc: number;
  readonly segments: readonly Segment[];
  readonly entry: number;
  readonly symbols: readonly CodeSymbol[];
  readonly initrd?: Uint8Array;
}

type Contents = Omit<FirmwareImage, "name" | "crc">;
type Refuse = (reason: string) => InputError;

const segmentAt = (address: number, bytes: Uint8Array): Segment => ({ address, bytes, size: bytes.length });

function whyUnbootable(header: LegacyHeader, data: Uint8Array): string | undefined {
  if (header.arch !== "powerpc") return `this uImage is for ${header.arch}; the 603e runs PowerPC`;
  if (!["kernel", "multi", "standalone", "firmware"].includes(header.type)) {
    return `this uImage holds a ${header.type}, not a program`;
  }
  if (data.length < header.size) return `the uImage is cut short: it has ${data.length} of ${header.size} bytes`;
  return crc32(data) === header.dataCrc ? undefined : "the uImage's data checksum is wrong";
}

async function readUimage(bytes: Uint8Array, header: LegacyHeader, limit: number, name?: string): Promise<Contents> {
  const refuse: Refuse = (reason) => new InputError(reason, { file: name });
  const data = bytes.subarray(LEGACY_HEADER_SIZE, LEGACY_HEADER_SIZE + header.size);
  const reason = whyUnbootable(header, data);
  if (reason) throw refuse(reason);
  const parts = header.type === "multi" ? legacyParts(sourceOf(bytes)) : [];
  const [packed = data, initrd, tree] = parts.map(({ offset, size }) => bytes.subarray(offset, offset + size));
  if (tree) throw refuse("this uImage holds a separate device tree; give a cuImage, which has it built in");
  const format = UIMAGE_COMPRESSIONS.find((known) => known === header.compression);
  if (!format && header.compression !== "none") throw refuse(`the uImage's compression is ${header.compression}`);
  const program = format ? (await loadDecompressor(format))(packed, { limit, name }) : packed;
  return { kind: "uimage", segments: [segmentAt(header.load, program)], entry: header.entry, symbols: [], initrd };
}

/** An image of up to 1 MiB starts at the exception vectors. A larger one ends at the top of the address space. */
function readRom(bytes: Uint8Array, refuse: Refuse): Contents {
  const other = otherKind(bytes);
  if (other) throw refuse(`this is ${other}; give a PowerPC ROM image, ELF file or uImage`);
  const address = Math.min(ROM_BASE, 2 ** 32 - bytes.length);
  const first = bytes.subarray(RESET_VECTOR - address, RESET_VECTOR - address + 4);
  if (first.length < 4 || isFilledWith(first, 0xff) || readUint(first, 0, 4, "big") === 0) {
    const place = `offset 0x${hex(RESET_VECTOR - address)}`;
    throw refuse(`not an ELF file or a uImage, and as a ROM image it has no code at the reset vector (${place})`);
  }
  return { kind: "rom", segments: [segmentAt(address, bytes)], entry: RESET_VECTOR, symbols: [] };
}

/** Tells what a file is and reads it. `limit` is the most that a compressed program may unpack to. */
export async function readFirmware(bytes: Uint8Array, name: string | undefined, limit: number): Promise<FirmwareImage> {
  const refuse: Refuse = (reason) => new InputError(reason, { file: name });
  const about = { name, crc: crc32(bytes) };
  if (isElf(bytes)) {
    const program = readElf(bytes, name);
    // A ROM's linker script may name no entry point, which leaves it at the start of the text.
    return { ...about, kind: "elf", ...program, entry: program.entry === ROM_BASE ? RESET_VECTOR : program.entry };
  }
  const header = readLegacyHeader(bytes);
  if (header?.intact) return { ...about, ...(await readUimage(bytes, header, limit, name)) };
  // U-Boot's own ROM image starts with the same magic number, and then its version.
  if (header && !toByteString(bytes.subarray(4, 10)).match(/^(U-Boot|PPCBoo)/)) {
    throw refuse("the uImage's header checksum is wrong");
  }
  return { ...about, ...readRom(bytes, refuse) };
}
