import { fromByteString, writeUint } from "@dryboot/bytes";
import { type ParallelNorPart, sizeOfRegions, type Timing } from "./parts.ts";

/** Offsets in the Common Flash Interface's query table. */
export const QUERY = {
  signature: 0x10,
  commandSet: 0x13,
  extensionAddress: 0x15,
  supply: 0x1b,
  /** For a word, a buffer and a sector, in that order. */
  typicalTimes: 0x1f,
  longestTimes: 0x23,
  size: 0x27,
  interface: 0x28,
  bufferSize: 0x2a,
  regionCount: 0x2c,
  regions: 0x2d,
} as const;

/** Offsets in the vendor's extension, which starts with `PRI`. */
export const EXTENSION = { intelFeatures: 5, intelBlockStatus: 0x0a, amdBootEnd: 0x0f } as const;

export const COMMAND_SET_IDS = { intel: 1, amd: 2 } as const;
export const AMD_TOP_BOOT = 3;
export const INTEL_LEGACY_LOCKS = 0x08;
const AMD_BOTTOM_BOOT = 2;
const INTEL_INSTANT_LOCKS = 0x20;
const EXTENSION_ADDRESS = 0x40;

const log2 = (value: number) => Math.ceil(Math.log2(value));

/** What a chip shows after the query command, one byte for each word address. It offers no suspend. */
export function queryTable(part: ParallelNorPart): Uint8Array {
  const table = new Uint8Array(0x80);
  const put = (offset: number, size: number, value: number) => writeUint(table, offset, size, "little", value);
  table.set(fromByteString("QRY"), QUERY.signature);
  put(QUERY.commandSet, 2, COMMAND_SET_IDS[part.commandSet]);
  put(QUERY.extensionAddress, 2, EXTENSION_ADDRESS);
  table.set([0x27, 0x36], QUERY.supply);
  const times: (Timing | undefined)[] = [part.wordMicroseconds, part.bufferMicroseconds, part.eraseMilliseconds];
  for (const [i, [typical, longest] = [1, 1]] of times.entries()) {
    put(QUERY.typicalTimes + i, 1, log2(typical));
    put(QUERY.longestTimes + i, 1, log2(longest / typical));
  }
  put(QUERY.size, 1, log2(sizeOfRegions(part.regions)));
  put(QUERY.interface, 2, part.widths.length > 1 ? 2 : Number(part.widths.includes(16)));
  put(QUERY.bufferSize, 2, log2(part.bufferSize ?? 1));

  const slope = (part.regions[0]?.size ?? 0) - (part.regions.at(-1)?.size ?? 0);
  // AMD's top-boot parts list their regions as their bottom-boot twins do.
  const regions = part.commandSet === "amd" && slope > 0 ? part.regions.toReversed() : part.regions;
  put(QUERY.regionCount, 1, regions.length);
  for (const [i, { count, size }] of regions.entries()) {
    put(QUERY.regions + 4 * i, 2, count - 1);
    put(QUERY.regions + 4 * i + 2, 2, size / 256);
  }

  if (part.commandSet === "amd") {
    table.set(fromByteString("PRI13"), EXTENSION_ADDRESS);
    if (slope) put(EXTENSION_ADDRESS + EXTENSION.amdBootEnd, 1, slope > 0 ? AMD_TOP_BOOT : AMD_BOTTOM_BOOT);
  } else {
    table.set(fromByteString("PRI10"), EXTENSION_ADDRESS);
    const features = part.locks === "persistent" ? INTEL_LEGACY_LOCKS : INTEL_INSTANT_LOCKS;
    put(EXTENSION_ADDRESS + EXTENSION.intelFeatures, 1, part.locks ? features : 0);
    put(EXTENSION_ADDRESS + EXTENSION.intelBlockStatus, 1, part.locks ? 1 : 0);
  }
  return table;
}
