import { formatSize, readCString } from "@dryboot/bytes";
import { imagePacked, tableDamaged, tableStale } from "../findings.ts";
import type { BlockDevice, DriverHost } from "../format/device.ts";
import { GptCopy } from "../format/partitions/gpt.ts";
import { readMbr, tableKindOf } from "../format/partitions/mbr.ts";
import type { Partition, PartitionList } from "../format/partitions/partition.ts";
import { SECTOR } from "../model/medium.ts";

export type DiskInterface = "mmc" | "usb" | "virtio" | "scsi" | "nvme";

/** What a disk says of itself. */
export interface Identity {
  readonly vendor: string;
  readonly product: string;
  readonly revision: string;
  readonly removable: boolean;
}

const NAME_PREFIXES: Partial<Record<DiskInterface, string>> = { mmc: "mmcsd", usb: "usbd", scsi: "sd" };

const CONTAINERS = {
  "\x1f\x8b\x08": "compressed with gzip",
  "\xfd7zXZ": "compressed with xz",
  "\x28\xb5\x2f\xfd": "compressed with zstd",
  BZh: "compressed with bzip2",
  "PK\x03\x04": "a zip archive",
  "QFI\xfb": "a qcow2 file",
  "\x3a\xff\x26\xed": "an Android sparse image",
};

/** A block device as U-Boot knows it: its sectors, and the partition table that it last found there. */
export abstract class Disk implements BlockDevice {
  readonly host: DriverHost;
  readonly interface: DiskInterface;
  readonly number: number;
  readonly name: string;
  /** U-Boot remembers the kind of table, so a raw write of another kind goes unnoticed until the next scan. */
  tableKind: "mbr" | "gpt" | undefined;
  abstract readonly sectors: number;
  abstract readonly identity: Identity;

  constructor(host: DriverHost, interfaceName: DiskInterface, number: number) {
    this.host = host;
    this.interface = interfaceName;
    this.number = number;
    this.name = `${interfaceName} ${number}`;
  }

  abstract read(sector: number, target: Uint8Array): boolean;
  abstract write(sector: number, data: Uint8Array): boolean;
  abstract amend(sector: number, data: Uint8Array): void;
  /** Whether there is a medium. It prints nothing. */
  abstract isPresent(): boolean;
  /** Readies the disk and picks a hardware partition: on an eMMC, 1 and 2 are the boot areas. */
  abstract select(hardwarePartition: number): boolean;

  holds(sector: number, count: number): boolean {
    return sector >= 0 && sector + count <= this.sectors;
  }

  /** Looks again at what kind of table the disk has. */
  scanTable(): void {
    const sector = new Uint8Array(SECTOR);
    const found = this.read(0, sector) ? tableKindOf(sector) : undefined;
    // U-Boot first tries the kind that it had, and a GPT's protective MBR passes for an MBR.
    if (found === "gpt" && this.tableKind === "mbr" && this.host.has("partition-kind-sticks")) {
      this.host.report(tableStale(`${this.name} now has a GPT, but U-Boot still reads it as an MBR`));
      return;
    }
    this.tableKind = found;
    if (this.tableKind) return;
    const start = readCString(sector, 0, 8);
    const container = Object.entries(CONTAINERS).find(([magic]) => start.startsWith(magic))?.[1];
    if (container) this.host.report(imagePacked(`The image in ${this.name} is ${container}`));
  }

  /** The copy of the GPT that U-Boot would use. */
  gpt(): GptCopy | undefined {
    const primary = GptCopy.read(this, 1);
    if (primary) return primary;
    const backup = GptCopy.read(this, this.sectors - 1);
    const message = backup
      ? `The primary GPT of ${this.name} is damaged, so its backup is used`
      : `Neither GPT of ${this.name} is valid for a disk of ${formatSize(this.sectors * SECTOR)}`;
    if (this.tableKind === "gpt") this.host.report(tableDamaged(message));
    return backup;
  }

  /** Reads the table from the disk. */
  table(): PartitionList {
    if (!this.tableKind) this.scanTable();
    if (this.tableKind === "gpt") return { partitions: this.gpt()?.partitions() ?? [] };
    if (!this.tableKind) return { partitions: [] };
    const prefix = `${NAME_PREFIXES[this.interface] ?? "xx"}${String.fromCharCode(0x61 + this.number)}`;
    const list = readMbr(this, this.number, prefix);
    if (list.fault) this.host.report(tableDamaged(`The chain of logical partitions of ${this.name} is broken`));
    return list;
  }

  partitions(): readonly Partition[] {
    return this.table().partitions;
  }

  partition(number: number): Partition | undefined {
    const { partitions, fault } = this.table();
    const found = partitions.find((partition) => partition.number === number);
    if (!found && fault) this.host.print(fault);
    return found;
  }

  partitionNamed(name: string): Partition | undefined {
    const skipsGaps = this.host.has("partition-name-gaps");
    return this.partitions().find(
      (partition, i) => partition.name === name && (skipsGaps || partition.number === i + 1),
    );
  }
}
