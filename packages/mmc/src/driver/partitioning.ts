import { hex, readUint, writeUint } from "@dryboot/bytes";
import { SECTOR } from "@dryboot/disk-fs";
import type { Card } from "../model/card.ts";
import { EXT_CSD, PROTECT_GROUP } from "../model/ext-csd.ts";

export const GROUP_SECTORS = PROTECT_GROUP / SECTOR;

/** What is asked of the user area, or of a general-purpose one. Sizes are in sectors. */
export interface AreaRequest {
  /** Of the user area, its enhanced part. */
  readonly sectors: number;
  readonly start: number;
  readonly enhanced: boolean;
  readonly reliable?: boolean;
}

export type PartitioningMode = "check" | "set" | "complete";

/** The largest total of enhanced areas, in sectors. */
export const mostEnhanced = (card: Card): number =>
  readUint(card.readExtCsd(), EXT_CSD.MAX_ENH_SIZE_MULT, 3, "little") * GROUP_SECTORS;

/** Divides an eMMC into the user area, which is first, and four more. Returns what U-Boot prints if it cannot. */
export function partition(card: Card, areas: readonly AreaRequest[], mode: PartitioningMode): string | undefined {
  const crooked = areas.findIndex(
    ({ sectors, start }) => sectors > 0 && (sectors % GROUP_SECTORS || start % GROUP_SECTORS),
  );
  if (crooked === 0) return "User data enhanced area not HC WP group size aligned\n";
  if (crooked > 0) return `GP${crooked} partition not HC WP group-size aligned\n`;
  const total = areas.reduce((sum, { sectors, enhanced }) => sum + (enhanced ? sectors : 0), 0);
  if (total > mostEnhanced(card)) {
    return `Total enhanced size exceeds maximum (0x${hex(total / GROUP_SECTORS)} > 0x${hex(mostEnhanced(card) / GROUP_SECTORS)})\n`;
  }
  const register = card.readExtCsd();
  if (register[EXT_CSD.PARTITION_SETTING_COMPLETED]) return "Card already partitioned\n";
  if (mode === "check") return undefined;

  const bits = (isSet: (area: AreaRequest, i: number) => boolean) =>
    areas.reduce((mask, area, i) => mask | (Number(isSet(area, i)) << i), 0);
  const reliable = bits((area, i) => area.reliable ?? (((register[EXT_CSD.WR_REL_SET] ?? 0) >> i) & 1) === 1);
  writeUint(register, EXT_CSD.ENH_START_ADDR, 4, "little", areas[0]?.sectors ? areas[0].start : 0);
  // The four sizes follow that of the enhanced part.
  for (const [i, { sectors }] of areas.entries())
    writeUint(register, EXT_CSD.ENH_SIZE_MULT + 3 * i, 3, "little", sectors / GROUP_SECTORS);
  for (let index: number = EXT_CSD.ENH_START_ADDR; index < EXT_CSD.PARTITION_SETTING_COMPLETED; index++)
    card.switch(index, register[index] ?? 0);
  card.switch(
    EXT_CSD.PARTITIONS_ATTRIBUTE,
    bits(({ sectors, enhanced }) => enhanced && sectors > 0),
  );
  if (mode === "set") return undefined;
  card.switch(EXT_CSD.WR_REL_SET, reliable);
  return card.switch(EXT_CSD.PARTITION_SETTING_COMPLETED, 1) ? undefined : "";
}
