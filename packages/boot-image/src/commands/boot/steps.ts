import { type Status, SUCCESS } from "@dryboot/ucmd-core";
import { systems } from "../../format/image-kinds.ts";
import { refuse } from "../refusal.ts";
import { announce, handOff } from "./handoff.ts";
import { loadKernel } from "./load-kernel.ts";
import { isSandbox, platformOf } from "./platforms.ts";
import { prepareLinux } from "./prepare.ts";
import { relocateInitrd, relocateTree } from "./relocate.ts";
import type { Boot, Kernel } from "./state.ts";

const STARTABLE = ["linux", "u-boot", "netbsd", "rtems", "ose", "plan9", "vxworks", "qnx", "openrtos", "efi", "elf"];

function startable({ kernel }: Boot): Kernel {
  if (kernel && STARTABLE.includes(kernel.os)) return kernel;
  const { os = "invalid" } = kernel ?? {};
  return refuse(`ERROR: booting os '${systems.titleOf(os)}' (${systems.idOf(os) ?? 255}) is not supported\n`);
}

function boardInfoStep(boot: Boot): void {
  if (startable(boot).os === "linux" && !platformOf(boot.shell).allowsBoardInfoSteps)
    refuse("subcommand failed (err=-1)\n");
}

/** The steps that follow the finding of the images, in order, by the names that `bootm` gives them. */
export const STEPS = {
  loados: (boot: Boot) => boot.kernel && loadKernel(boot, boot.kernel),
  ramdisk: relocateInitrd,
  fdt: relocateTree,
  cmdline: boardInfoStep,
  bdt: boardInfoStep,
  async prep(boot: Boot) {
    const kernel = startable(boot);
    if (kernel.os === "linux") await prepareLinux(boot, kernel);
  },
  /** Goes through the motions, so that a trace can cover the whole boot and `fakegocmd` can still save it. */
  async fake(boot: Boot) {
    announce(boot, startable(boot), true);
    await boot.shell.runScript(boot.shell.env.get("fakegocmd") ?? "", "fakegocmd", "variable");
  },
  go(boot: Boot) {
    const { shell } = boot;
    const kernel = startable(boot);
    if (kernel.os === "u-boot" && !/^[1yYtT]/.test(shell.env.get("autostart") ?? "")) {
      shell.env.setHex("filesize", kernel.size);
      if (kernel.type === "standalone" || isSandbox(shell)) return;
      refuse("resetting ...\n", { why: "it is not started unless $autostart is yes", outcome: "reset" });
    }
    announce(boot, kernel);
    handOff(boot, kernel);
  },
};

/** All that a whole boot does once the kernel is in place. */
export async function finishBoot(boot: Boot): Promise<Status> {
  const { shell, context } = boot;
  if (!isSandbox(shell)) STEPS.ramdisk(boot);
  await STEPS.prep(boot);
  for (const step of context.beforeHandoff) await step(shell);
  if (shell.env.get("fakegocmd") !== undefined) await STEPS.fake(boot);
  STEPS.go(boot);
  return SUCCESS;
}
