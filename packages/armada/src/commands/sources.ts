import { type Disks, startUsbBus } from "@dryboot/disk-fs/commands";
import { type Job, startCard } from "./board.ts";

/** Loads the file, and returns its size. That is 0 after any failure. */
type Source = (job: Job) => Promise<number>;

function fail({ shell }: Job, reason: string): number {
  shell.print(`Error: ${reason}\n`);
  return 0;
}

/** The file comes from the first partition of disk 0, always. Unlike `load`, this sets no variable. */
function loadFromFirstDisk(job: Job, disks: Disks | undefined, interfaceName: string, title: string): number {
  const volume = disks?.volume(interfaceName, "0");
  if (!volume) return fail(job, `${title} 0 not found`);
  const file = volume.open(job.fileName);
  if (file) job.shell.memory.load(job.address, file, file.name ?? job.fileName);
  return file?.size ?? 0;
}

export const SOURCES: Readonly<Record<string, Source>> = {
  async tftp({ shell, board, address, fileName }) {
    shell.loadAddress = address;
    return (await board.tftp?.(shell, fileName)) ?? 0;
  },

  async usb(job) {
    const disks = await job.board.usb?.(job.shell);
    if (!disks || startUsbBus(job.shell, disks) === 0) return fail(job, "USB storage device not found");
    return loadFromFirstDisk(job, disks, "usb", "USB");
  },

  async mmc(job) {
    return (await startCard(job)) ? loadFromFirstDisk(job, await job.board.mmc?.(job.shell), "mmc", "MMC") : 0;
  },

  async sata(job) {
    const disks = await job.board.sata?.(job.shell);
    if (!disks?.start("scsi").length) return fail(job, "SATA device not found");
    return loadFromFirstDisk(job, disks, "scsi", "SATA");
  },
};
