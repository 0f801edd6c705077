import { alignUp, hex } from "@dryboot/bytes";
import { GPT_TYPES, type Partition, SECTOR } from "@dryboot/disk-fs";
import type { DisksOf } from "@dryboot/disk-fs/commands";
import type { Copy, EnvironmentStore, Shell } from "@dryboot/ucmd-core";
import type { MmcDisk } from "../driver/mmc-disk.ts";
import { environmentInPartition } from "../findings.ts";
import { Slots } from "./slots.ts";

export interface MmcStoreOptions {
  readonly device: number;
  /** 0 for the user area; 1 and 2 for an eMMC's boot areas. */
  readonly hardwarePartition?: number;
  /** In bytes. One below zero counts from the end. */
  readonly offset?: number;
  readonly redundantOffset?: number;
  /** The name of a partition whose end holds the environment. If the disk has it, the offsets are not used. */
  readonly partition?: string;
}

/** The partition that holds a copy, and how many copies lie after it there. */
function partitionFor(
  shell: Shell,
  disk: MmcDisk,
  options: MmcStoreOptions,
  copy: Copy,
): [Partition, number] | undefined {
  // U-Boot's search ends at the first unused entry.
  const partitions = disk.partitions().filter(({ number }, i) => number === i + 1);
  const named = partitions.find(({ name }) => name === options.partition);
  if (named) return [named, copy];
  if (!shell.has("mmc-environment")) return undefined;
  const [first, second] = partitions.filter(({ type }) => type === GPT_TYPES["u-boot-env"]);
  return copy === 1 && second ? [second, 0] : first && [first, copy];
}

/** Says what a save to these sectors would destroy. */
function reportOverlap(shell: Shell, disksOf: DisksOf, disk: MmcDisk, start: number, count: number): void {
  if (disk.area !== 0) return;
  const disks = disksOf(shell);
  const victim = disks.unobserved(() => {
    const overlaps = (from: number, sectors: number) => start < from + sectors && from < start + count;
    const gpt = disk.tableKind === "gpt" ? disk.gpt() : undefined;
    const table = gpt ? [gpt, gpt.twin()] : [];
    const inGpt = table.some(
      ({ fields, entries }) => overlaps(fields.self, 1) || overlaps(fields.entriesAt, entries.length / SECTOR),
    );
    if (inGpt || (disk.tableKind && start === 0)) return "the partition table";
    const partition = disk
      .partitions()
      .find(
        (partition) =>
          overlaps(partition.start, partition.sectors) && partition.sectors >= 4 && disks.mountAt({ disk, partition }),
      );
    return partition && `the file system of partition ${partition.number}`;
  });
  if (victim)
    shell.report(
      environmentInPartition(`The environment at 0x${hex(start * SECTOR)} of ${disk.name} overwrites ${victim}`),
    );
}

/** An environment in raw sectors of a card. */
export function mmcStore(disksOf: DisksOf, options: MmcStoreOptions): EnvironmentStore {
  const { device, hardwarePartition = 0 } = options;
  const slots = new Slots(disksOf);
  const sectorsOf = (shell: Shell) => alignUp(shell.env.layout.size, SECTOR) / SECTOR;
  // Two copies at one offset of the first boot area stand for one in each boot area.
  const areaOf = (copy: Copy) =>
    hardwarePartition + (hardwarePartition === 1 && options.offset === options.redundantOffset ? copy : 0);

  /** Runs `use` on the card, and then goes back to the hardware partition that it was on. */
  function withCard<T>(shell: Shell, use: (disk: MmcDisk) => T): T | string {
    const disk = slots.find(shell, device);
    if (!disk) return "No MMC card found";
    if (!disk.start()) return "No block device";
    const before = disk.area;
    if (!disk.select(hardwarePartition)) {
      shell.print("MMC partition switch failed\n");
      return "MMC partition switch failed";
    }
    const result = use(disk);
    disk.select(before);
    return result;
  }

  function locate(shell: Shell, disk: MmcDisk, copy: Copy): number | undefined {
    disk.select(areaOf(copy));
    const [partition, after = 0] = (hardwarePartition === 0 && partitionFor(shell, disk, options, copy)) || [];
    const needed = (after + 1) * sectorsOf(shell);
    if (partition && needed <= partition.sectors) return partition.start + partition.sectors - needed;
    if (partition) {
      const what = `${after ? "two copies of " : ""}environment, required size 0x${hex(needed)} blocks`;
      shell.print(
        `Partition '${partition.name}' [0x${hex(partition.start)}; 0x${hex(partition.sectors)}] too small for ${what}\n`,
      );
    }
    const offset = copy === 0 ? options.offset : options.redundantOffset;
    if (offset === undefined) shell.print(`Invalid ENV offset in MMC, copy=${copy}\n`);
    return offset === undefined
      ? undefined
      : Math.ceil(((offset < 0 ? offset + disk.sectors * SECTOR : offset) >>> 0) / SECTOR);
  }

  function readCopy(shell: Shell, disk: MmcDisk, copy: Copy, sectors: number): Uint8Array | undefined {
    const sector = locate(shell, disk, copy);
    if (sector === undefined) return undefined;
    const bytes = new Uint8Array(Math.max(sectorsOf(shell), Math.min(sectors, disk.sectors - sector)) * SECTOR);
    return disk.read(sector, bytes) ? bytes : undefined;
  }

  return {
    name: "MMC",
    async read(shell) {
      const { size, redundant } = shell.env.layout;
      return withCard(shell, (disk) => {
        const copies = (redundant ? ([0, 1] as const) : ([0] as const)).map((copy) =>
          readCopy(shell, disk, copy, 0)?.subarray(0, size),
        );
        return redundant || copies[0] ? copies : "read failed";
      });
    },
    chose(shell, copy) {
      if (shell.has("mmc-environment")) shell.print(`Reading from ${copy ? "redundant " : ""}MMC(${device})... `);
    },
    async write(shell, copy, image) {
      const result = withCard(shell, (disk) => {
        const sector = locate(shell, disk, copy);
        if (sector === undefined) return 1;
        const data = new Uint8Array(sectorsOf(shell) * SECTOR);
        data.set(image);
        reportOverlap(shell, disksOf, disk, sector, sectorsOf(shell));
        shell.print(`Writing to ${copy ? "redundant " : ""}MMC(${device})... `);
        return disk.write(sector, data) ? 0 : "failed";
      });
      if (typeof result === "string") shell.print(`${result}\n`);
      return result === 0 ? 0 : 1;
    },
    async peek(shell, length) {
      const bytes = disksOf(shell).unobserved(() =>
        withCard(shell, (disk) => readCopy(shell, disk, 0, length / SECTOR)),
      );
      return typeof bytes === "string" ? undefined : bytes;
    },
  };
}
