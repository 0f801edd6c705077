import type { ImageContext } from "@dryboot/boot-image/commands";
import type { Architecture, Shell, Volume } from "@dryboot/ucmd-core";
import { MACHINES } from "../format/pe.ts";

export interface EfiPartition {
  /** 0 for a disk that has no table. */
  readonly number: number;
  readonly start: number;
  readonly sectors: number;
  readonly uuid: string;
  /** Whether its type is EFI System. */
  readonly isSystem: boolean;
  volume(): Volume | undefined;
}

export interface EfiDisk {
  /** Such as `mmc`. */
  readonly interface: string;
  readonly number: number;
  readonly removable: boolean;
  readonly partitions: readonly EfiPartition[];
}

/** What the EFI loader needs of the rest of the board. */
export interface EfiMachine {
  readonly images: ImageContext;
  /** U-Boot's own tree, on a board that leaves `$fdtcontroladdr` unset. */
  ownTree?(shell: Shell): number | undefined;
  /** The disks that U-Boot knows of now. */
  disks(shell: Shell): Promise<readonly EfiDisk[]>;
}

/** The programs that each architecture runs, and the last letters of its default program's name. */
const TARGETS: Partial<Record<Architecture, { name: string; machines: readonly [number, ...number[]] }>> = {
  sandbox: { name: "X64", machines: [MACHINES.x64] },
  arm: { name: "ARM", machines: [MACHINES.thumb, MACHINES.arm, MACHINES.thumb2] },
  arm64: { name: "AA64", machines: [MACHINES.aa64] },
  riscv64: { name: "RISCV64", machines: [MACHINES.riscv64] },
  x86: { name: "IA32", machines: [MACHINES.ia32] },
};

export const targetOf = ({ board }: Shell) => TARGETS[board.architecture] ?? { name: "", machines: [0] as const };

/** A line that newer versions have reworded. */
export const worded = (shell: Shell, newer: string, older: string): string =>
  shell.has("newer-efi-messages") ? newer : older;
