import { formatSize, hex, readUint } from "@dryboot/bytes";
import { SECTOR } from "@dryboot/disk-fs";
import type { Shell } from "@dryboot/ucmd-core";
import { SANDBOX_BUS } from "../driver/speed-modes.ts";
import { EXT_CSD, FIRST_GP_AREA, PROTECT_GROUP, RPMB_AREA, USER_AREA } from "../model/ext-csd.ts";
import type { Started } from "./slots.ts";

function emmcLines({ disk, card }: Started): string[] {
  const register = card.readExtCsd();
  const field = (index: number, size = 1) => readUint(register, index, size, "little");
  const enhanced = field(EXT_CSD.PARTITION_SETTING_COMPLETED) ? field(EXT_CSD.PARTITIONS_ATTRIBUTE) : 0;
  const capacity = (area: number, bit: number) =>
    `${formatSize(disk.sizes[area] ?? 0)}${enhanced & bit ? " ENH" : ""}${field(EXT_CSD.WR_REL_SET) & bit ? " WRREL" : ""}`;
  const enhancedLines = [
    `User Enhanced Start: ${formatSize(field(EXT_CSD.ENH_START_ADDR, 4) * SECTOR)}`,
    `User Enhanced Size: ${formatSize(field(EXT_CSD.ENH_SIZE_MULT, 3) * PROTECT_GROUP)}`,
  ];
  return [
    `HC WP Group Size: ${formatSize(PROTECT_GROUP)}`,
    `User Capacity: ${capacity(USER_AREA, 1)}`,
    ...(enhanced & 1 ? enhancedLines : []),
    `Boot Capacity: ${formatSize(disk.sizes[1] ?? 0)} ENH`,
    `RPMB Capacity: ${formatSize(disk.sizes[RPMB_AREA] ?? 0)} ENH`,
    ...[0, 1, 2, 3].flatMap((i) =>
      disk.sizes[FIRST_GP_AREA + i] ? [`GP${i + 1} Capacity: ${capacity(FIRST_GP_AREA + i, 2 << i)}`] : [],
    ),
    ...[0, 1].map((i) => `Boot area ${i} is ${card.isProtected(i + 1) ? "power on" : "not write"} protected`),
  ];
}

/** What `mmc info` prints. */
export function printInfo(shell: Shell, started: Started): void {
  const { disk, card } = started;
  const { controller, manufacturer, oem, product, simulated } = disk.slot;
  const bus = simulated ? SANDBOX_BUS : disk.bus;
  // An eMMC has one byte for its OEM, and one more for its name.
  const maker = card.type === "emmc" ? oem & 0xff : oem;
  const length = card.type === "sd" ? 5 : 6;
  const lines = [
    `Bus Speed: ${bus.hertz}`,
    `Mode: ${bus.name}`,
    `Rd Block Len: ${SECTOR}`,
    card.type === "sd" ? "SD version 3.0" : "MMC version 5.1",
    "High Capacity: Yes",
    `Capacity: ${formatSize(disk.sectors * SECTOR)}`,
    `Bus Width: ${bus.width}-bit${bus.ddr ? " DDR" : ""}`,
    `Erase Group Size: ${formatSize(disk.eraseGroup * SECTOR)}`,
    ...(card.type === "emmc" ? emmcLines(started) : []),
  ];
  // A card with no name has NULs there, which end U-Boot's line before its newline.
  const name = product && `${product.slice(0, length).padEnd(length)}${shell.has("mmc-output") ? "" : " "}\n`;
  shell.print(`Device: ${controller}\nManufacturer ID: ${hex(manufacturer)}\nOEM: ${hex(maker)}\nName: ${name}`);
  shell.print(`${lines.join("\n")}\n`);
}
