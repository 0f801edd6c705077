import type { Disks } from "@dryboot/disk-fs/commands";
import { MmcDisk } from "@dryboot/mmc";
import type { MtdDevice } from "@dryboot/nand-mtd";
import type { SpiSocket } from "@dryboot/nor-flash/commands";
import type { Shell } from "@dryboot/ucmd-core";
import type { ArmadaChip } from "../format/image.ts";

/** How U-Boot was built, and the devices that it has drivers for. Each is asked for only when it is used. */
export interface BubtBoard {
  readonly chip: ArmadaChip;
  readonly bootDevice: "spi" | "nand" | "mmc";
  readonly defaultFile: string;
  /** The slot that `mmc` stands for. */
  readonly mmcDevice: number;
  /** Where the first copy of the environment lies, if that is in raw flash. */
  readonly environment?: { readonly device: "spi" | "nand"; readonly offset: number };
  /** Loads a file at the shell's load address, and gives its size. */
  readonly tftp?: (shell: Shell, fileName: string) => Promise<number>;
  readonly spi?: () => Promise<SpiSocket | undefined>;
  readonly nand?: () => Promise<MtdDevice | undefined>;
  readonly mmc?: GetDisks;
  readonly usb?: GetDisks;
  readonly sata?: GetDisks;
}

type GetDisks = (shell: Shell) => Promise<Disks>;

/** One run of `bubt`. */
export interface Job {
  readonly shell: Shell;
  readonly board: BubtBoard;
  readonly fileName: string;
  readonly address: number;
}

/** Starts the board's card, or prints why it cannot. */
export async function startCard({ shell, board }: Job): Promise<MmcDisk | undefined> {
  const disk = (await board.mmc?.(shell))?.find("mmc", board.mmcDevice);
  if (!(disk instanceof MmcDisk)) shell.print("No SD/MMC/eMMC card found\n");
  else if (disk.start()) return disk;
  else shell.print(`MMC(${board.mmcDevice}) init failed\n`);
  return undefined;
}
