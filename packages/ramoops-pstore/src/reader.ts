import { type ByteSource, hex, sliceOf } from "@dryboot/bytes";
import { agreement, placeRegion } from "./find/placement.ts";
import { findRegions } from "./find/regions.ts";
import { readSerialLog } from "./find/serial-log.ts";
import type { KernelSymbol } from "./format/ftrace.ts";
import { formatParameters, type RamoopsParameters } from "./format/layout.ts";
import { type CrashRecord, readRegion } from "./format/records.ts";
import type { Region } from "./format/region.ts";
import type { RamoopsSettings } from "./format/settings.ts";
import { Unpacker } from "./format/unpacker.ts";

export interface ReadOptions {
  /** What is known of the layout. The rest is worked out from the dump. */
  readonly settings?: Partial<RamoopsSettings>;
  /** The physical address of the dump's first byte. A serial log gives its own. */
  readonly base?: number;
  /** The crashed kernel's functions, in the order of their addresses, to name the calls of an ftrace zone. */
  readonly symbols?: readonly KernelSymbol[];
}

export interface CrashLogs {
  /** Empty if the dump has no zones. `given` tells a layout that was asked for from one that was found. */
  readonly regions: readonly (Region & { readonly given: boolean })[];
  readonly records: readonly CrashRecord[];
  readonly warnings: readonly string[];
  /** The physical address of offset 0, if it is known. */
  readonly base: number | undefined;
}

const endOf = ({ zones, offset }: Region) => zones.reduce((end, zone) => end + zone.size, offset);
const overlap = (a: Region, b: Region) => a.offset < endOf(b) && b.offset < endOf(a);

/** A dump is often of the region alone, or of RAM from address 0. */
function likelyOffsets(dump: ByteSource, { settings, base }: ReadOptions): number[] {
  const address = settings?.address;
  if (address === undefined) return [0];
  if (base !== undefined) return [address - base];
  return address < dump.size ? [address, 0] : [0];
}

/** Whether two readings of a zone differ, and `found` is the better. */
function improves(found: CrashRecord, given: CrashRecord): boolean {
  const flaws = ({ name, salvaged, ecc }: CrashRecord) =>
    (name.endsWith(".enc.z") ? 2 : 0) + (salvaged ? 1 : 0) + (ecc?.badBlocks ? 0.5 : 0);
  if (found.kind !== given.kind && found.kind === "dmesg" && found.time !== undefined) return true;
  return flaws(found) < flaws(given) || (!given.ecc && (found.ecc?.corrected ?? 0) > 0);
}

/** Adds to the records of a given layout those that it misses or spoils. */
function withSalvage(given: readonly CrashRecord[], found: readonly CrashRecord[]): CrashRecord[] {
  const byOffset = (records: readonly CrashRecord[]) => new Map(records.map((record) => [record.offset, record]));
  const [givenAt, foundAt] = [byOffset(given), byOffset(found)];
  const isBetterFound = (offset: number) => {
    const [old, other] = [givenAt.get(offset), foundAt.get(offset)];
    return other !== undefined && (!old || improves(other, old));
  };
  const elsewhere = "it is in a zone that the given parameters do not describe";
  return [
    ...given.filter(({ offset }) => !isBetterFound(offset)),
    ...found.filter(({ offset }) => isBetterFound(offset)).map((it) => ({ ...it, salvaged: it.salvaged ?? elsewhere })),
  ];
}

/** A second record of the same name, as from a second region, has its offset added. */
function withUniqueNames(records: readonly CrashRecord[]): CrashRecord[] {
  const taken = new Set<string>();
  return records.map((record) => {
    const name = taken.has(record.name) ? record.name.replace(/\.|$/, `@${hex(record.offset)}$&`) : record.name;
    taken.add(name);
    return { ...record, name };
  });
}

/** Whether a found region is the given one, as far as finding can tell: the size of the last zone is a guess. */
function confirms(found: Region, given: Region): boolean {
  const offsets = new Set(given.zones.map(({ offset }) => offset));
  const sameEcc = found.parameters.eccSize === given.parameters.eccSize || found.parameters.eccSize === 0;
  return sameEcc && found.zones.every(({ offset }) => offsets.has(offset));
}

/** Searches only the region if the parameters are borne out there, which spares reading all of a large dump. */
function findAround(dump: ByteSource, given: Partial<RamoopsParameters>, options: ReadOptions): Region[] {
  const { memSize } = given;
  if (memSize === undefined || options.settings?.address === undefined) return findRegions(dump);
  const region = placeRegion(dump, given, likelyOffsets(dump, options), []);
  if (agreement(dump, region) < 1) return findRegions(dump);
  const { offset } = region;
  const moved = <T extends { offset: number }>(part: T) => ({ ...part, offset: part.offset + offset });
  const found = findRegions(sliceOf(dump, offset, Math.min(2 * memSize, dump.size - offset)));
  return found.map((it) => ({ ...moved(it), zones: it.zones.map(moved) }));
}

function readDump(dump: ByteSource, options: ReadOptions): CrashLogs {
  const { address, ...sizes } = options.settings ?? {};
  const known: Partial<RamoopsParameters> = Object.fromEntries(
    Object.entries(sizes).filter(([, n]) => n !== undefined),
  );
  const found = findAround(dump, known, options);
  const fixed = address !== undefined && options.base !== undefined;
  const offsets = [...likelyOffsets(dump, options), ...(fixed ? [] : found.map(({ offset }) => offset))];
  const canPlace = Object.keys(known).length > 0 && (found.length > 0 || known.memSize !== undefined);
  const given = canPlace ? placeRegion(dump, known, offsets, found) : undefined;

  const recordsOf = (regions: readonly Region[]) => {
    const unpacker = new Unpacker();
    return regions.flatMap((region) => readRegion(dump, region, unpacker, options.symbols));
  };
  const share = given ? agreement(dump, given) : 0;
  const asGiven = recordsOf(given ? [given] : []);
  const parityAgrees = given?.parameters.eccSize && !asGiven.some(({ ecc }) => ecc?.badBlocks);
  const isExplained = (region: Region) =>
    given && share === 1 && (confirms(region, given) || (parityAgrees && overlap(region, given)));
  const others = found.filter((region) => !isExplained(region));
  const records = given ? withSalvage(asGiven, recordsOf(others)) : recordsOf(found);
  const borneOut = given && (share > 0 || records.some(({ salvaged }) => !salvaged)) ? [given] : [];
  const regions = [...borneOut, ...others].map((region) => ({ ...region, given: region === given }));

  const warnings: string[] = [];
  if (given && others.some((region) => !confirms(region, given) || region.zones.length < given.zones.length)) {
    warnings.push(`the zones in the dump are not those of ${formatParameters(given.parameters)}`);
  } else if (given && share < 1 && regions.length > 0) {
    warnings.push("some zones lack a valid header: the parameters are wrong, or the memory is damaged");
  }
  const cut = regions.find((region) => endOf(region) > dump.size);
  if (cut)
    warnings.push(`the dump ends at offset 0x${hex(dump.size)}, inside a zone, whose record may be cut or missing`);
  return { regions, records: withUniqueNames(records), warnings, base: options.base };
}

/** Reads the crash logs in a ramoops region, in a dump of all RAM, or in a serial log that holds `md` output. */
export function readCrashLogs(dump: ByteSource, options: ReadOptions = {}): CrashLogs {
  const direct = readDump(dump, options);
  const shown = direct.regions.length > 0 ? undefined : readSerialLog(dump);
  if (!shown) return direct;
  const logs = readDump(shown.source, { ...options, base: shown.address });
  return { ...logs, warnings: [...shown.warnings, ...logs.warnings] };
}
