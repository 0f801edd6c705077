import {
  concatBytes,
  decodeFields,
  encodeFields,
  fromByteString,
  getLe,
  InputError,
  leBytes,
  toByteString,
} from "@dryboot/bytes";
import type { ReadMemory } from "./memory.ts";

export const TAGS = {
  memory: 0x01,
  mainboard: 0x03,
  version: 0x04,
  serial: 0x0f,
  forward: 0x11,
  framebuffer: 0x12,
  gpio: 0x13,
  boardId: 0x25,
  macs: 0x26,
  cbmemEntry: 0x31,
  tsc: 0x32,
  rsdp: 0x43,
} as const;

export interface CorebootRecord {
  readonly tag: number;
  /** What follows the tag and the size. */
  readonly data: Uint8Array;
}

export interface CorebootTable {
  /** Of the header that a chain of forwards ends in. */
  readonly address: number;
  readonly size: number;
  readonly records: readonly (CorebootRecord & { readonly address: number })[];
}

const SIGNATURE = "LBIO";
const HEADER_SIZE = 24;
const HEADER = { headerSize: [4, 4], headerSum: [8, 4], size: [12, 4], sum: [16, 4], count: [20, 4] } as const;
const MAX_SIZE = 1 << 20;
const MAX_FORWARDS = 8;

/** The Internet checksum, over little-endian words. */
function checksum(bytes: Uint8Array): number {
  let sum = 0;
  for (let at = 0; at < bytes.length; at += 2) {
    sum += getLe(bytes, at, 2);
    sum = (sum & 0xffff) + (sum >> 16);
  }
  return ~sum & 0xffff;
}

export function encodeCorebootTable(records: readonly CorebootRecord[]): Uint8Array {
  const padded = (data: Uint8Array) => concatBytes([data, new Uint8Array(-data.length & 3)]);
  const body = concatBytes(
    records.flatMap(({ tag, data }) => [leBytes(4, tag, 8 + padded(data).length), padded(data)]),
  );
  const header = fromByteString(SIGNATURE.padEnd(HEADER_SIZE, "\0"));
  encodeFields(HEADER, header, {
    headerSize: HEADER_SIZE,
    size: body.length,
    sum: checksum(body),
    count: records.length,
  });
  return concatBytes([encodeFields(HEADER, header, { headerSum: checksum(header) }), body]);
}

/** Where a payload finds the table: on a 16-byte boundary in the first page, or in the first of the BIOS. */
export function findCorebootTable(read: ReadMemory): number | undefined {
  for (const [start, end] of [
    [0x400, 0x1000],
    [0xf0000, 0xf1000],
  ] as const) {
    for (let address = start; address < end; address += 16)
      if (toByteString(read(address, 4)) === SIGNATURE) return address;
  }
  return undefined;
}

function readOne(read: ReadMemory, address: number): CorebootTable {
  const refuse = (reason: string) => new InputError(`the coreboot table ${reason}`, { offset: address });
  const header = read(address, HEADER_SIZE);
  const { headerSize, size, sum, count } = decodeFields(HEADER, header);
  if (toByteString(header.subarray(0, 4)) !== SIGNATURE || checksum(header) !== 0) throw refuse("has a damaged header");
  if (size > MAX_SIZE) throw refuse("is larger than 1 MiB");
  const body = read(address + headerSize, size);
  if (checksum(body) !== sum) throw refuse("has a wrong checksum");
  const records = [];
  for (let at = 0; records.length < count; ) {
    const length = getLe(body, at + 4, 4);
    if (length < 8 || at + length > size) throw refuse(`ends within record ${records.length + 1} of ${count}`);
    records.push({
      tag: getLe(body, at, 4),
      address: address + headerSize + at,
      data: body.subarray(at + 8, at + length),
    });
    at += length;
  }
  return { address, size: headerSize + size, records };
}

/** Reads the table at an address, following its forward to the full one. */
export function readCorebootTable(read: ReadMemory, address: number): CorebootTable {
  for (let [at, forwards] = [address, 0]; forwards < MAX_FORWARDS; forwards++) {
    const table = readOne(read, at);
    const forward = table.records.find(({ tag }) => tag === TAGS.forward);
    if (!forward) return table;
    at = getLe(forward.data, 0, 8);
  }
  throw new InputError("the coreboot table's forwards go round in a circle", { offset: address });
}
