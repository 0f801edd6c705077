import { type ByteOrder, type ByteSource, concatBytes, fromByteString, toByteString } from "@dryboot/bytes";
import { decodeDumpHeader } from "./dump-header.ts";
import { decodeFtraceCalls, formatFtraceCalls, type KernelSymbol } from "./ftrace.ts";
import type { Zone, ZoneKind } from "./layout.ts";
import { type Region, readPadded } from "./region.ts";
import { type Compressor, readableStart, type Unpacker } from "./unpacker.ts";
import { decodeHeader, type EccCounts, fits, HEADER_SIZE, recogniseHeader, SIGNATURE, ZoneBuffer } from "./zone.ts";

/** A file of /sys/fs/pstore, or something that Linux would not have shown. */
export interface CrashRecord {
  /** Such as `dmesg-ramoops-0`. It ends in `.enc.z` if it cannot be unpacked, and `.salvaged` if it may not be whole. */
  readonly name: string;
  readonly kind: ZoneKind;
  /** Of its zone, in the dump. */
  readonly offset: number;
  /** With ECC it ends in the line of counts that Linux adds. */
  readonly contents: Uint8Array;
  /** Seconds since 1970. Only a dmesg record has a time. */
  readonly time?: number;
  readonly compressor?: Compressor;
  readonly ecc?: EccCounts;
  /** Why Linux would not have shown this. */
  readonly salvaged?: string;
}

interface ZoneContents {
  readonly bytes: Uint8Array;
  readonly byteOrder: ByteOrder;
  readonly ecc: EccCounts | undefined;
  /** Whether `bytes` is the whole ring, because the header does not say where the data ends. */
  readonly unbounded?: boolean;
  readonly salvaged?: string;
}

/** Less text than this behind an empty header is not worth a file. */
const LEAST_TEXT = 32;

function readZone(dump: ByteSource, { kind, offset, size }: Zone, eccSize: number): ZoneContents {
  const zone = new ZoneBuffer(readPadded(dump, offset, size), eccSize);
  zone.repairHeader();
  const capacity = zone.data.length;
  const present = Math.max(0, Math.min(capacity, dump.size - offset - HEADER_SIZE));
  const signed = recogniseHeader(zone.header, capacity);
  const ecc = eccSize > 0 ? zone.counts : undefined;
  const readings = signed ? [signed] : [decodeHeader(zone.header, "little"), decodeHeader(zone.header, "big")];
  // A ring that has not wrapped starts where it ends.
  const header = signed ?? readings.find((it) => fits(it, capacity) && (it.start === it.size || it.size === capacity));
  if (header && header.size > present) {
    // Its parity lies after its data, so there is none to repair it with.
    const bytes = zone.contents({ ...header, start: Math.min(header.start, present), size: present });
    return { bytes, byteOrder: header.byteOrder, ecc: undefined, salvaged: "the dump ends before its data does" };
  }
  if (header?.size) {
    zone.repairData(header.size);
    const right = signed && (signed.signature === SIGNATURE) === (kind !== "ftrace");
    const salvaged = right ? undefined : "its zone's signature is wrong";
    return { bytes: zone.contents(header), byteOrder: header.byteOrder, ecc, salvaged };
  }
  if (readableStart(zone.data.subarray(0, 4)).length === 4) zone.repairData(present);
  const salvaged = signed ? "its zone's header says that it is empty" : "its zone's header is damaged";
  return { bytes: zone.data.subarray(0, present), byteOrder: "little", ecc: undefined, unbounded: true, salvaged };
}

function withNotice(bytes: Uint8Array, ecc: EccCounts | undefined): Uint8Array {
  if (!ecc) return bytes;
  const counts = `${ecc.corrected} Corrected bytes, ${ecc.badBlocks} unrecoverable blocks`;
  return concatBytes([
    bytes,
    fromByteString(`\nECC: ${ecc.corrected || ecc.badBlocks ? counts : "No errors detected"}\n`),
  ]);
}

type Draft = Omit<CrashRecord, "kind" | "offset">;

function draft(name: string, bytes: Uint8Array, { ecc, salvaged }: Pick<ZoneContents, "ecc" | "salvaged">): Draft {
  return { name: salvaged ? `${name}.salvaged` : name, contents: withNotice(bytes, ecc), ecc, salvaged };
}

function plainRecord(name: string, zone: ZoneContents): Draft[] {
  if (!zone.salvaged) return [draft(name, zone.bytes, zone)];
  const text = readableStart(zone.bytes);
  const isText = text.length >= LEAST_TEXT && text.includes(0x0a);
  return isText ? [draft(name, zone.unbounded ? text : zone.bytes, zone)] : [];
}

function dmesgRecords(name: string, zone: ZoneContents, unpacker: Unpacker): Draft[] {
  const header = decodeDumpHeader(zone.bytes);
  if (!header) {
    const salvaged = "it lacks the line that starts a dump";
    return zone.unbounded ? [] : plainRecord(name, { ...zone, salvaged });
  }
  const { time, compressed, length } = header;
  const body = zone.bytes.subarray(length);
  if (!compressed) return [{ ...draft(name, zone.unbounded ? readableStart(body) : body, zone), time }];
  const unpacked = unpacker.unpack(body);
  const records: Draft[] = [];
  if (!zone.salvaged && (!unpacked || unpacked.fault)) records.push({ ...draft(`${name}.enc.z`, body, zone), time });
  if (unpacked) {
    const { text, compressor, fault } = unpacked;
    const reasons = [zone.salvaged, fault && `only its start can be unpacked (${fault})`].filter(Boolean);
    records.push({
      ...draft(name, text, { ...zone, salvaged: reasons.join(", and ") || undefined }),
      time,
      compressor,
    });
  }
  return records;
}

/** A panic says how far the kernel was moved from the addresses of its System.map. */
function kernelSlide(records: readonly CrashRecord[]): bigint {
  const latest = records.filter(({ time }) => time !== undefined).sort((a, b) => (b.time ?? 0) - (a.time ?? 0))[0];
  const tail = toByteString(latest?.contents.subarray(-4096) ?? new Uint8Array());
  return BigInt(/Kernel Offset: (0x[\da-f]+) from/.exec(tail)?.[1] ?? 0);
}

function ftraceRecord(parts: readonly ZoneContents[], symbols: readonly KernelSymbol[], slide: bigint): Draft[] {
  const used = parts.filter(({ salvaged }) => !salvaged);
  if (!used[0]) return [];
  const rings = used.map(({ bytes }) => bytes);
  const text = formatFtraceCalls(decodeFtraceCalls(rings, used[0].byteOrder), symbols, slide);
  const sum = (count: keyof EccCounts) => used.reduce((total, { ecc }) => total + (ecc?.[count] ?? 0), 0);
  const ecc = used[0].ecc && { corrected: sum("corrected"), badBlocks: sum("badBlocks") };
  return [{ name: "ftrace-ramoops-0", contents: new TextEncoder().encode(text), ecc }];
}

/** The records of a region, with what can be salvaged from zones that Linux would take for empty. */
export function readRegion(
  dump: ByteSource,
  { zones, parameters }: Region,
  unpacker: Unpacker,
  symbols: readonly KernelSymbol[] = [],
): CrashRecord[] {
  const read = (zone: Zone) => readZone(dump, zone, parameters.eccSize);
  const placed = ({ kind, offset }: Zone, drafts: Draft[]) => drafts.map((record) => ({ ...record, kind, offset }));
  const records = zones.flatMap((zone, index) => {
    if (zone.kind === "dmesg") return placed(zone, dmesgRecords(`dmesg-ramoops-${index}`, read(zone), unpacker));
    return zone.kind === "ftrace" ? [] : placed(zone, plainRecord(`${zone.kind}-ramoops-0`, read(zone)));
  });
  const ftrace = zones.filter(({ kind }) => kind === "ftrace");
  if (ftrace[0]) records.push(...placed(ftrace[0], ftraceRecord(ftrace.map(read), symbols, kernelSlide(records))));
  return records;
}
