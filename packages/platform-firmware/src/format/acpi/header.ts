import { checksum8, concatBytes, encodeFields, fromByteString } from "@dryboot/bytes";

export const HEADER_SIZE = 36;
export const HEADER = {
  length: [4, 4],
  revision: [8, 1],
  checksum: [9, 1],
  oemRevision: [24, 4],
  creatorRevision: [32, 4],
} as const;

export const RSDP_SIZE = 36;
/** What the first checksum covers: the structure of ACPI 1.0. */
export const OLD_RSDP_SIZE = 20;
export const RSDP = { revision: [15, 1], rsdt: [16, 4], length: [20, 4], xsdt: [24, 8] } as const;

export const FADT_SIZE = 276;
export const FADT = {
  facs: [36, 4],
  dsdt: [40, 4],
  sciInterrupt: [46, 2],
  pm1Event: [56, 4],
  pm1Control: [64, 4],
  pmTimer: [76, 4],
  pm1EventLength: [88, 1],
  pm1ControlLength: [89, 1],
  pmTimerLength: [91, 1],
  flags: [112, 4],
  longFacs: [132, 8],
  longDsdt: [140, 8],
} as const;

export const OEM_ID = "U-BOOT";

/** Who made the tables. */
export interface AcpiStamp {
  /** U-Boot's release, such as 0x20260701. */
  readonly oemRevision: number;
  /** Four characters. */
  readonly creator: string;
  readonly creatorRevision: number;
}

/** A table with its header and checksum. */
export function encodeTable(signature: string, revision: number, stamp: AcpiStamp, body: Uint8Array): Uint8Array {
  const table = concatBytes([
    fromByteString(`${signature}\0\0\0\0\0\0${OEM_ID}U-BOOTBL\0\0\0\0${stamp.creator}\0\0\0\0`),
    body,
  ]);
  encodeFields(HEADER, table, { length: table.length, revision, ...stamp });
  return encodeFields(HEADER, table, { checksum: checksum8(table) });
}

export function encodeRsdp(rsdt: number, xsdt: number): Uint8Array {
  const bytes = fromByteString(`RSD PTR \0${OEM_ID}`.padEnd(RSDP_SIZE, "\0"));
  encodeFields(RSDP, bytes, { revision: 2, rsdt, length: RSDP_SIZE, xsdt });
  bytes[8] = checksum8(bytes.subarray(0, OLD_RSDP_SIZE));
  bytes[32] = checksum8(bytes);
  return bytes;
}
