import { fail } from "../format/device.ts";
import { isUuid } from "../format/fields.ts";
import { ENTRY_COUNT, encodeGpt, GptCopy, type GptPlan, TABLE_SECTORS } from "../format/partitions/gpt.ts";
import { protectiveMbr } from "../format/partitions/mbr.ts";
import { SECTOR } from "../model/medium.ts";
import type { Disk } from "./disk.ts";

function writeAll(disk: Disk, sectors: Iterable<readonly [number, Uint8Array]>): void {
  for (const [sector, data] of sectors) if (!disk.write(sector, data)) fail();
}

/** Writes a whole new table. A start of 0 follows the partition before, and the last may have no size, to fill the disk. */
export function writeGpt(disk: Disk, diskGuid: string, plans: readonly GptPlan[]): void {
  const [first, end] = [1 + TABLE_SECTORS, disk.sectors - TABLE_SECTORS];
  if (!isUuid(diskGuid) || plans.length > ENTRY_COUNT) fail();
  let next = first;
  const placed = plans.map((plan, i) => {
    const start = plan.start || next;
    next = start + plan.sectors;
    if ((start < first && next > 1) || next > end || !isUuid(plan.uuid) || !isUuid(plan.type)) fail();
    return { ...plan, start, sectors: plan.sectors === 0 && i === plans.length - 1 ? end - start : plan.sectors };
  });
  const mbr = new Uint8Array(SECTOR);
  if (!disk.read(0, mbr)) fail();
  writeAll(disk, [[0, protectiveMbr(mbr, disk.sectors)], ...encodeGpt(GptCopy.create(disk.sectors, diskGuid, placed))]);
}

/** Makes a damaged copy anew from the good one. */
export function repairGpt(disk: Disk): void {
  const [primary, backup] = [GptCopy.read(disk, 1), GptCopy.read(disk, disk.sectors - 1)];
  if (primary && backup) return;
  const { fields, header, entries } = (primary ?? backup ?? fail()).twin();
  writeAll(disk, [
    [fields.self, header],
    [fields.entriesAt, entries],
  ]);
}

/** The backup, if both copies are good and it is at the very end of the disk. */
export function checkedGpt(disk: Disk): GptCopy {
  if (GptCopy.read(disk, 1)?.fields.other !== disk.sectors - 1) fail();
  return GptCopy.read(disk, disk.sectors - 1) ?? fail();
}
