import { alignUp, concatBytes, leBytes } from "@dryboot/bytes";
import { amlDevice, amlName } from "./aml.ts";
import { type AcpiStamp, encodeRsdp, encodeTable, HEADER_SIZE } from "./header.ts";
import * as bodies from "./tables.ts";

export interface AcpiSpec {
  readonly cpus?: number;
  /** The address of PCI Express's configuration space. */
  readonly pciConfig?: number;
  readonly hpet?: number;
  /** The console's I/O port. */
  readonly serial?: number;
  /** Each has a name of up to four capitals and digits, and an ID such as `PNP0501`. */
  readonly devices?: readonly { readonly name: string; readonly hid: string; readonly uid?: number }[];
}

/** A piece of the tables, and who wrote it. */
export interface AcpiItem {
  readonly type: "other" | "dsdt" | "ssdt";
  readonly writer: string;
  readonly address: number;
  readonly size: number;
}

/** The RSDP, then the RSDT and the XSDT, each with room for 32 tables. */
const [RSDT_AT, XSDT_AT, BASE_SIZE] = [0x30, 0xe0, 0x240];

/** Lays a PC's tables out from `base`, which must be a multiple of 64. */
export function buildAcpi(base: number, spec: AcpiSpec, stamp: AcpiStamp): { bytes: Uint8Array; items: AcpiItem[] } {
  const { cpus = 1, devices = [], pciConfig, hpet, serial } = spec;
  const [parts, items, listed]: [Uint8Array[], AcpiItem[], number[]] = [[], [], []];
  let next = base;

  function place(writer: string, bytes: Uint8Array): number {
    const [address, size] = [next, alignUp(bytes.length, 16)];
    items.push({ type: "other", writer, address, size });
    parts.push(bytes, new Uint8Array(size - bytes.length));
    next += size;
    return address;
  }
  const list = (writer: string, signature: string, revision: number, body: Uint8Array) =>
    listed.push(place(writer, encodeTable(signature, revision, stamp, body)));
  function fragments(type: "dsdt" | "ssdt", pieces: readonly (readonly [writer: string, code: Uint8Array])[]) {
    let address = next + HEADER_SIZE;
    for (const [writer, { length }] of pieces) {
      items.push({ type, writer, address, size: length });
      address += length;
    }
    return concatBytes(pieces.map(([, code]) => code));
  }

  const roots = new Uint8Array(BASE_SIZE);
  place("0base", roots);
  const facs = place("1facs", bodies.facs());
  const board = fragments("dsdt", [
    ["board", amlName("_S5", [0, 0, 0, 0])],
    ...devices.map(({ name, hid, uid = 0 }) => [name, amlDevice(name, { _HID: hid, _UID: uid })] as const),
  ]);
  const dsdt = place("3dsdt", encodeTable("DSDT", 2, stamp, board));
  list("5fadt", "FACP", 6, bodies.fadt(facs, dsdt));
  list("5madt", "APIC", 2, bodies.madt(cpus));
  if (pciConfig !== undefined) list("5mcfg", "MCFG", 1, bodies.mcfg(pciConfig));
  if (serial !== undefined) list("5spcr", "SPCR", 2, bodies.spcr(serial));
  const processor = (id: number) => amlDevice(`C${String(id).padStart(3, "0")}`, { _HID: "ACPI0007", _UID: id });
  list(
    "6ssdt",
    "SSDT",
    2,
    fragments(
      "ssdt",
      Array.from({ length: cpus }, (_, id) => [`cpu@${id}`, processor(id)]),
    ),
  );
  if (hpet !== undefined) list("8dev", "HPET", 1, bodies.hpet(hpet));

  roots.set(encodeRsdp(base + RSDT_AT, base + XSDT_AT));
  roots.set(encodeTable("RSDT", 1, stamp, leBytes(4, ...listed)), RSDT_AT);
  roots.set(encodeTable("XSDT", 1, stamp, leBytes(8, ...listed)), XSDT_AT);
  return { bytes: concatBytes(parts), items };
}
