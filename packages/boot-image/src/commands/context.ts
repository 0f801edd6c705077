import type { Shell } from "@dryboot/ucmd-core";
import type { FlatTree } from "../format/tree/flat-tree.ts";

/** The options of a U-Boot build that change how it boots. Each has a default for the architecture. */
export interface BootConfig {
  /** CONFIG_SYS_BOOTM_LEN: the most that `bootm` copies or unpacks. */
  readonly maxKernelSize?: number;
  /** The formats that it can unpack. The default is all. */
  readonly compression?: readonly string[];
  /** CONFIG_FIT_SIGNATURE. The default is on. */
  readonly fitSignature?: boolean;
  /** CONFIG_FIT_BEST_MATCH: chooses a configuration by the control tree's `compatible`. */
  readonly fitBestMatch?: boolean;
  /** CONFIG_OF_LIBFDT_OVERLAY. The default is on. */
  readonly overlays?: boolean;
  /** CONFIG_BOOTSTD_FULL. Without it a bare `bootflow scan` boots, and takes no flags. The default allows both. */
  readonly bootflowFull?: boolean;
  /** A 32-bit Arm kernel can be started with no device tree. */
  readonly atags?: boolean;
}

/** What the image commands of one running U-Boot share with each other and with the rest of the board. */
export interface ImageContext {
  readonly config: BootConfig;
  /** Changes to the kernel's tree, made after U-Boot's own. A `TreeError` fails the boot. */
  readonly treeFixups: ((shell: Shell, tree: FlatTree) => void)[];
  /** Steps that run when the kernel is ready, before `fakegocmd` and the hand-off. */
  readonly beforeHandoff: ((shell: Shell) => void | Promise<void>)[];
  /** The address of the tree that `fdt` works on. */
  workingTree?: number;
  /** The address of U-Boot's own tree. */
  controlTree?: number;
  /** The address of the RSDP, on a board that has ACPI tables. */
  acpiRoot?: number;
  /** Starts the EFI loader, and says whether it has a BootOrder. With one, `bootflow` tries the boot manager first. */
  hasBootOrder?(shell: Shell): Promise<boolean>;
}

/** Whether the environment leaves checksums on, as it does unless `verify` starts with something other than a yes. */
export const verifies = (shell: Shell): boolean => /^[1yYtT]/.test(shell.env.get("verify") ?? "y");

export function setWorkingTree(shell: Shell, context: ImageContext, address: number, quiet = false): void {
  if (!quiet) shell.print(`Working FDT set to ${address.toString(16)}\n`);
  context.workingTree = address;
  shell.env.setHex("fdtaddr", address);
}

/** A line that newer versions have reworded. */
export const worded = (shell: Shell, newer: string, older: string): string =>
  shell.has("newer-boot-messages") ? newer : older;
