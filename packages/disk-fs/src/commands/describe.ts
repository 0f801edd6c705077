import { hex } from "@dryboot/bytes";
import type { Shell } from "@dryboot/ucmd-core";
import type { Disk } from "../driver/disk.ts";
import { gptTypeName } from "../format/partitions/gpt-types.ts";
import { isExtended } from "../format/partitions/mbr.ts";
import { SECTOR } from "../model/medium.ts";

const OLD_INTERFACE_NAMES = { mmc: "MMC", usb: "USB", virtio: "VirtIO", scsi: "SCSI", nvme: "NVMe" };
export const TABLE_NAMES = { mbr: "DOS", gpt: "EFI" } as const;

/** The three lines by which U-Boot describes a disk. */
export function describeDisk(disk: Disk): string {
  const { vendor, product, revision, removable } = disk.identity;
  const first = {
    scsi: `(${disk.number}:0) Vendor: ${vendor} Prod.: ${product} Rev: ${revision}`,
    virtio: `${vendor} VirtIO Block Device`,
  }[disk.interface as string];
  const tenths = Math.floor((disk.sectors * 10) / 2048);
  const [mega, giga] = [tenths, Math.floor(tenths / 1024)].map((value) => (value / 10).toFixed(1));
  return [
    `${first ?? `Vendor: ${vendor} Rev: ${revision} Prod: ${product}`}\n`,
    `Type: ${removable ? "Removable " : ""}Hard Disk\n`,
    `Capacity: ${disk.sectors > 0 ? `${mega} MB = ${giga} GB (${disk.sectors} x ${SECTOR})` : "not available"}\n`,
  ].join(" ".repeat(12));
}

function printMbr(shell: Shell, disk: Disk): void {
  shell.print("Part\tStart Sector\tNum Sectors\tUUID\t\tType\n");
  const { partitions, fault = "" } = disk.table();
  for (const { number, start, sectors, uuid, type, bootable } of partitions) {
    const place = [String(number).padStart(3), String(start).padEnd(10), String(sectors).padEnd(10), uuid].join("\t");
    shell.print(
      `${place}\t${hex(Number(type), 2)}${isExtended(Number(type)) ? " Extd" : ""}${bootable ? " Boot" : ""}\n`,
    );
  }
  shell.print(fault);
}

function printGpt(shell: Shell, disk: Disk): void {
  const table = disk.gpt();
  if (!table) return;
  shell.print("Part\tStart LBA\tEnd LBA\t\tName\n\tAttributes\n\tType GUID\n\tPartition GUID\n");
  for (const { number, start, sectors, fullName, attributes, type, uuid } of table.partitions()) {
    const short = gptTypeName(type);
    const typeName =
      short === "system" && shell.has("partition-map-wording") ? "EFI System Partition" : (short ?? type);
    shell.print(`${String(number).padStart(3)}\t0x${hex(start, 8)}\t0x${hex(start + sectors - 1, 8)}\t"${fullName}"\n`);
    shell.print(`\tattrs:\t0x${hex(attributes, 16)}\n\ttype:\t${type}\n\t\t(${typeName})\n\tguid:\t${uuid}\n`);
  }
}

/** Prints a disk's table, as `part list` does. */
export function printPartitions(shell: Shell, disk: Disk): void {
  if (!disk.tableKind) disk.scanTable();
  if (!disk.tableKind) {
    shell.print("## Unknown partition table type 0\n");
    return;
  }
  const name = shell.has("partition-map-wording") ? disk.interface : OLD_INTERFACE_NAMES[disk.interface];
  shell.print(
    `\nPartition Map for ${name} device ${disk.number}  --   Partition Type: ${TABLE_NAMES[disk.tableKind]}\n\n`,
  );
  (disk.tableKind === "mbr" ? printMbr : printGpt)(shell, disk);
}
