import { alignUp, hex } from "@dryboot/bytes";
import { type Disk, type Partition, SECTOR } from "@dryboot/disk-fs";
import { writeSectors } from "@dryboot/disk-fs/commands";
import type { MmcDisk } from "@dryboot/mmc";
import { overwritesData } from "../findings.ts";
import { FIRST_BLOCK } from "../model/boot-rom.ts";
import { type Job, startCard } from "./board.ts";

/** Burns the bytes at the load address, and returns whether it succeeded. Nothing is read back. */
type Destination = (job: Job, size: number) => Promise<boolean>;

/** The type of the MBR partition that an Armada 3700 boots from. */
const MARVELL_PARTITION = 0x4d;

function fail({ shell }: Job, text: string): false {
  shell.print(`${text}\n`);
  return false;
}

function printResult({ shell }: Job, error: number): boolean {
  shell.print(error ? "Error!\n" : "Done!\n");
  return error === 0;
}

function noteEnvironment({ shell, board: { environment } }: Job, device: string, erased: number): void {
  if (environment?.device !== device || environment.offset >= erased) return;
  const where = `0x${hex(environment.offset)}`;
  shell.report(overwritesData(`bubt erases 0x${hex(erased)} bytes of ${device}0, and the environment is at ${where}`));
}

function notePartitions({ shell }: Job, disk: Disk, start: number, count: number): void {
  const overlaps = (partition: Partition) =>
    partition.start < start + count && start < partition.start + partition.sectors;
  const partition = disk.tableKind && disk.partitions().find(overlaps);
  const hitsTable = disk.tableKind === "gpt" ? start <= 1 : disk.tableKind === "mbr" && start === 0;
  if (!hitsTable && !partition) return;
  const victim = partition && !hitsTable ? `partition ${partition.number}` : "partition table";
  shell.report(
    overwritesData(`bubt writes blocks ${start} to ${start + count - 1} of ${disk.name}, over its ${victim}`),
  );
}

function writeBlocks(job: Job, disk: Disk, start: number, size: number): boolean {
  const written = writeSectors(job.shell, disk, job.address, start, Math.ceil(size / SECTOR));
  job.shell.print(written ? "Done!\n" : "Error - written 0x0 blocks\n");
  return written;
}

/** The hardware partition and the block that the image goes to. */
function placeOnCard({ shell }: Job, disk: MmcDisk): { area: number; start: number } {
  if (disk.card?.type === "sd") return { area: 0, start: FIRST_BLOCK.sd };
  if (!shell.has("bubt-boot-partition")) return { area: disk.area, start: FIRST_BLOCK.bootArea };
  // PARTITION_CONFIG has 0 for no boot partition, and 7 for the user area.
  const area = ((disk.partitionConfig >> 3) & 7) % 7;
  return { area, start: area === 0 ? FIRST_BLOCK.userArea : FIRST_BLOCK.bootArea };
}

/** The block of a SATA disk that the image goes to, or why there is none. */
function placeOnSata({ board }: Job, disk: Disk): number | string {
  if (board.chip === "armada-38x") return 1;
  if (!disk.tableKind) return "no partitions";
  // U-Boot compares a GPT's type in lower case with one in capitals, so it finds none.
  if (disk.tableKind === "gpt") return "cannot find GPT 'Marvell Armada 3700 Boot partition'";
  const partition = disk.partitions().find(({ number, type }) => number <= 4 && type === MARVELL_PARTITION);
  return partition?.start ?? "cannot find MBR 'M' (0x4d) partition";
}

export const DESTINATIONS: Readonly<Record<string, Destination>> = {
  async spi(job, size) {
    const { shell, board, address } = job;
    const flash = (await board.spi?.())?.probe(shell);
    if (!flash) return fail(job, "Failed to probe SPI Flash");
    // As in U-Boot, an image that ends on a boundary costs one more sector, and a failed erase stops nothing.
    const erased = alignUp(size + 1, flash.eraseSize);
    noteEnvironment(job, "spi", erased);
    shell.print(`Erasing ${erased} bytes (${erased / flash.eraseSize} blocks) at offset 0 ...`);
    printResult(job, flash.erase(0, erased));
    shell.print(`Writing ${size} bytes from 0x${hex(address)} to offset 0 ...`);
    return printResult(job, flash.write(0, shell.memory.read(address, size)));
  },

  /** Bad blocks are not skipped: the erase stops at the first, and by then the old image is gone. */
  async nand(job, size) {
    const { shell, board, address } = job;
    const nand = await board.nand?.();
    if (!nand) return fail(job, "\nno devices available");
    const length = alignUp(size, nand.eraseSize);
    const fits = length <= nand.size;
    if (fits) noteEnvironment(job, "nand", length);
    shell.print(`Erasing 0x0 - 0x${hex(length)}:...`);
    if (!printResult(job, fits ? nand.erase(0, length) : -1)) return false;
    shell.print(`Writing ${length} bytes from 0x${hex(address)} to offset 0 ... `);
    return printResult(job, nand.write(0, shell.memory.read(address, length)));
  },

  async mmc(job, size) {
    const disk = await startCard(job);
    if (!disk) return false;
    const [before, { area, start }] = [disk.area, placeOnCard(job, disk)];
    if (!disk.select(area)) return fail(job, "Error - MMC partition switch failed");
    if (area === 0) notePartitions(job, disk, start, Math.ceil(size / SECTOR));
    const written = writeBlocks(job, disk, start, size);
    disk.select(before);
    return written;
  },

  /** An Armada 8K cannot boot from SATA, and U-Boot fails without a word. */
  async sata(job, size) {
    if (job.board.chip === "armada-8k") return false;
    const disk = (await job.board.sata?.(job.shell))?.start("scsi").find(({ number }) => number === 0);
    if (!disk?.select(0)) return false;
    disk.scanTable();
    const start = placeOnSata(job, disk);
    if (typeof start === "string") return fail(job, `Error - ${start} on SATA disk`);
    if (job.board.chip === "armada-38x") notePartitions(job, disk, start, Math.ceil(size / SECTOR));
    return writeBlocks(job, disk, start, size);
  },
};
