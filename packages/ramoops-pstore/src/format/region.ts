import { type ByteSource, readAt } from "@dryboot/bytes";
import type { RamoopsParameters, Zone } from "./layout.ts";
import { correct } from "./reed-solomon.ts";
import { HEADER_SIZE, recogniseHeader, type ZoneHeader } from "./zone.ts";

/** Zones at their place in a dump. */
export interface Region {
  /** In the dump, as are the zones' offsets. */
  readonly offset: number;
  readonly parameters: RamoopsParameters;
  readonly zones: readonly Zone[];
}

/** A range of a dump, with zeros for whatever lies outside it. */
export function readPadded(dump: ByteSource, offset: number, length: number): Uint8Array {
  if (offset >= 0 && offset + length <= dump.size) return readAt(dump, offset, length);
  const bytes = new Uint8Array(length);
  if (offset >= 0 && offset < dump.size) dump.readInto(offset, bytes.subarray(0, dump.size - offset));
  return bytes;
}

/** The header of a zone after repair, with the number of bytes that were wrong. Nothing if it is beyond repair. */
export function checkHeader(
  dump: ByteSource,
  { offset, size }: Omit<Zone, "kind">,
  eccSize: number,
): (ZoneHeader & { errors: number }) | undefined {
  const bytes = readPadded(dump, offset, HEADER_SIZE);
  const errors = eccSize > 0 ? correct(bytes, readPadded(dump, offset + size - eccSize, eccSize)) : 0;
  const header = recogniseHeader(bytes, size - HEADER_SIZE);
  return header && errors !== undefined ? { ...header, errors } : undefined;
}
