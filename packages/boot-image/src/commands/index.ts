import type { Architecture, Command, Volumes } from "@dryboot/ucmd-core";
import { bareKernelCommands, goCommand } from "./boot/bare-kernels.ts";
import { bootmCommand } from "./boot/bootm.ts";
import { platformFor } from "./boot/platforms.ts";
import { bootflowCommand } from "./bootflow/index.ts";
import type { ImageContext } from "./context.ts";
import { fdtCommand } from "./fdt/index.ts";
import { inspectCommands } from "./inspect.ts";
import { sysbootCommand } from "./menu/sysboot.ts";
import { sourceCommand } from "./source.ts";
import { unzipCommands } from "./unzip.ts";
import { zbootCommand } from "./zboot/index.ts";

export { FreeMemory } from "./boot/free-memory.ts";
export { fixTreeCopy } from "./boot/tree-copy.ts";
export type { BootConfig, ImageContext } from "./context.ts";
export { describeFit, describeLegacy } from "./describe.ts";
export { growAndApply } from "./fdt/grow-and-apply.ts";
export { bootMenu, fetchMenu, type MenuFiles, type MenuOptions } from "./menu/index.ts";
export { imageAt, treeAt } from "./ram.ts";

export interface ImageCommandOptions {
  /** Decides which of `booti` and `bootz` there are. */
  readonly architecture: Architecture;
  /** The disks, for `sysboot` and `bootflow`. */
  readonly volumes?: Volumes;
  readonly context?: ImageContext;
}

/** The commands for device trees, images and booting, for one shell. */
export function imageCommands(options: ImageCommandOptions): Command[] {
  const { architecture, volumes, context = { config: {}, treeFixups: [], beforeHandoff: [] } } = options;
  return [
    fdtCommand(context),
    sourceCommand(context),
    ...inspectCommands(context),
    ...unzipCommands,
    bootmCommand(context),
    ...platformFor(architecture).commands.map((name) => bareKernelCommands[name](context)),
    ...(architecture === "x86" ? [zbootCommand(context)] : []),
    goCommand(context),
    sysbootCommand(context, volumes),
    bootflowCommand(context, volumes),
  ];
}
