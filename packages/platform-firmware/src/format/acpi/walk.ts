import { decodeFields, getLe, readCString } from "@dryboot/bytes";
import type { ReadMemory } from "../memory.ts";
import { FADT, FADT_SIZE, HEADER, HEADER_SIZE, RSDP, RSDP_SIZE } from "./header.ts";

export interface AcpiTable {
  readonly signature: string;
  readonly address: number;
  readonly length: number;
  readonly revision: number;
  readonly oem: string;
  readonly oemTable: string;
  readonly oemRevision: number;
  readonly creator: string;
  readonly creatorRevision: number;
}

function tableAt(read: ReadMemory, address: number): AcpiTable {
  const bytes = read(address, HEADER_SIZE);
  const text = (offset: number, length: number) => readCString(bytes, offset, length);
  const names = { signature: text(0, 4), oem: text(10, 6), oemTable: text(16, 8), creator: text(28, 4) };
  return { address, ...names, ...decodeFields(HEADER, bytes) };
}

/** The tables that an RSDP leads to: the RSDT, the XSDT, and those that they list, with the FADT's own after it. */
export function* acpiTables(read: ReadMemory, rsdp: number): Generator<AcpiTable> {
  const { rsdt, xsdt } = decodeFields(RSDP, read(rsdp, RSDP_SIZE));
  const roots = [rsdt, xsdt].filter(Boolean).map((address) => tableAt(read, address));
  yield* roots;
  const [root, width] = [roots.at(-1), xsdt ? 8 : 4];
  for (let at = HEADER_SIZE; root && at + width <= root.length; at += width) {
    const address = getLe(read(root.address + at, width), 0, width);
    if (address === 0) return;
    const table = tableAt(read, address);
    yield table;
    if (table.signature !== "FACP") continue;
    const { dsdt, facs, longDsdt, longFacs } = decodeFields(FADT, read(address, FADT_SIZE));
    const long = table.revision >= 3;
    for (const own of [(long && longDsdt) || dsdt, (long && longFacs) || facs]) if (own) yield tableAt(read, own);
  }
}
