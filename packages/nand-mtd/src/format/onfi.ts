import { fromByteString, readUint, writeUint } from "@dryboot/bytes";
import { type ChipGeometry, rowCycles } from "./nand-id.ts";

export const ONFI_SIGNATURE = fromByteString("ONFI");
export const PARAMETER_PAGE_SIZE = 256;
/** A chip repeats the page, in case a copy is damaged. */
export const PARAMETER_PAGE_COPIES = 3;

/** Offset and size of each little-endian field, from ONFI 1.0. */
const FIELDS = {
  revision: [4, 2],
  features: [6, 2],
  maker: [64, 1],
  pageSize: [80, 4],
  oobSize: [84, 2],
  pagesPerBlock: [92, 4],
  blocks: [96, 4],
  luns: [100, 1],
  addressCycles: [101, 1],
  bitsPerCell: [102, 1],
  partialPrograms: [110, 1],
  timingModes: [129, 2],
  programMicroseconds: [133, 2],
  eraseMicroseconds: [135, 2],
  readMicroseconds: [137, 2],
  crc: [254, 2],
} as const;
type Field = keyof typeof FIELDS;

const WIDE_BUS = 1;

function parameterCrc(page: Uint8Array): number {
  let crc = 0x4f4e;
  for (const byte of page.subarray(0, FIELDS.crc[0])) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = ((crc << 1) ^ (crc & 0x8000 ? 0x8005 : 0)) & 0xffff;
  }
  return crc;
}

export function encodeParameterPage(geometry: ChipGeometry, more: Partial<Record<Field, number>>): Uint8Array {
  const page = new Uint8Array(PARAMETER_PAGE_SIZE);
  page.set(ONFI_SIGNATURE);
  page.set(fromByteString(`${"DRYBOOT".padEnd(12)}${"NAND MODEL".padEnd(20)}`), 32);
  const values: Partial<Record<string, number>> = {
    revision: 1 << 1,
    features: geometry.busWidth === 16 ? WIDE_BUS : 0,
    luns: 1,
    addressCycles: 0x20 | rowCycles(geometry),
    bitsPerCell: 1,
    timingModes: 1,
    pageSize: geometry.pageSize,
    oobSize: geometry.oobSize,
    pagesPerBlock: geometry.pagesPerBlock,
    blocks: geometry.blocks,
    ...more,
  };
  for (const [name, [offset, size]] of Object.entries(FIELDS)) {
    writeUint(page, offset, size, "little", name === "crc" ? parameterCrc(page) : (values[name] ?? 0));
  }
  return page;
}

/** The geometry in a parameter page, or nothing if its CRC fails. */
export function decodeParameterPage(page: Uint8Array): ChipGeometry | undefined {
  const field = (name: Field) => readUint(page, FIELDS[name][0], FIELDS[name][1], "little");
  if (field("crc") !== parameterCrc(page)) return undefined;
  return {
    pageSize: field("pageSize"),
    oobSize: field("oobSize"),
    pagesPerBlock: field("pagesPerBlock"),
    blocks: field("blocks") * field("luns"),
    busWidth: field("features") & WIDE_BUS ? 16 : 8,
  };
}
