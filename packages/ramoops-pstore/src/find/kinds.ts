import { alignUp, type ByteSource, toByteString } from "@dryboot/bytes";
import { PAGE_SIZE, powerOfTwoIn, type RamoopsParameters, type Zone, type ZoneKind } from "../format/layout.ts";
import { checkHeader, readPadded } from "../format/region.ts";
import { HEADER_SIZE, SIGNATURE } from "../format/zone.ts";
import type { Mark } from "./marks.ts";
import type { Extent } from "./parity.ts";

export interface Slot extends Extent {
  readonly mark: Mark | undefined;
}

/** Kernel messages start with a time or a level, or at least say what a kernel says. */
const KERNEL_LOG = /(^|\n)(<\d+>|\[ *\d+\.\d+\])|Linux version|Kernel panic|Call [Tt]race/;

function describe(dump: ByteSource, slot: Slot, eccSize: number) {
  const header = checkHeader(dump, slot, eccSize);
  const used = header?.size ?? slot.mark?.used ?? 0;
  const text = toByteString(readPadded(dump, slot.offset + HEADER_SIZE, Math.min(1024, slot.size - HEADER_SIZE)));
  return {
    size: slot.size,
    ftrace: header ? header.signature !== SIGNATURE : slot.mark?.kind === "ftrace",
    dump: slot.mark?.kind === "dump" || text.startsWith("===="),
    log: KERNEL_LOG.test(text),
    used,
  };
}

/**
 * Zones do not say what they are for, but come in a fixed order: dumps, console, ftrace, pmsg. An empty console or
 * pmsg zone as large as the dump zones cannot be told from one of them, and need not be.
 */
export function assignKinds(dump: ByteSource, slots: readonly Slot[], eccSize: number): Zone[] {
  const zones = slots.map((slot) => describe(dump, slot, eccSize));
  const [firstFtrace, lastFtrace] = [zones.findIndex((it) => it.ftrace), zones.findLastIndex((it) => it.ftrace)];
  const front = firstFtrace < 0 ? zones.length : firstFtrace;
  // Before the ftrace zones there can be one that is not for dumps, and with no ftrace zones two.
  const earliest = Math.max(front - (firstFtrace < 0 ? 2 : 1), zones.findLastIndex((it) => it.dump) + 1);
  const differs = zones.findIndex((it, i) => i >= earliest && (it.used > 0 || it.log || it.size !== zones[0]?.size));
  const dumps = differs < 0 ? front : Math.min(differs, front);
  const kindOf = (i: number): ZoneKind => {
    if (i < dumps) return "dmesg";
    if (i >= front) return i <= lastFtrace ? "ftrace" : "pmsg";
    if (i > dumps) return "pmsg";
    return i < zones.length - 1 || zones[i]?.log || !zones[i]?.used ? "console" : "pmsg";
  };
  return slots.map(({ offset, size }, i) => ({ kind: kindOf(i), offset, size }));
}

/** Parameters that give these zones. */
export function parametersOf(zones: readonly Zone[], eccSize: number): RamoopsParameters {
  const of = (kind: ZoneKind) => zones.filter((zone) => zone.kind === kind);
  const room = (kind: ZoneKind) => of(kind).reduce((sum, { size }) => sum + size, 0);
  const [dumps, ftrace] = [of("dmesg"), room("ftrace")];
  // Sharing out the room loses less than two bytes for each zone.
  const ftraceSize = ftrace && powerOfTwoIn(ftrace + 2 * of("ftrace").length - 1);
  const least = room("dmesg") + room("console") + ftraceSize + room("pmsg");
  const wholePages = alignUp(least, PAGE_SIZE);
  return {
    memSize: wholePages - least < 2 * dumps.length ? wholePages : least,
    recordSize: powerOfTwoIn(dumps[0]?.size ?? 0),
    consoleSize: room("console"),
    ftraceSize,
    pmsgSize: room("pmsg"),
    eccSize,
  };
}
