import { type Command, findCommand, type Shell, type Status, SUCCESS, scanNumber, USAGE } from "@dryboot/ucmd-core";
import type { ImageContext } from "../context.ts";
import { nameAt, parseImageSpec } from "../ram.ts";
import { attempt } from "../refusal.ts";
import { findKernel } from "./find-kernel.ts";
import { findOthers } from "./find-others.ts";
import { isSandbox } from "./platforms.ts";
import { Boot } from "./state.ts";
import { finishBoot, STEPS } from "./steps.ts";

const HELP = `[kernel [initrd[:size] | - [tree]]]
    each is an address; in a FIT, address:image or address#configuration[#overlay...]
bootm start [kernel [initrd [tree]]]
bootm loados | ramdisk | fdt | cmdline | bdt | prep | fake | go
    one step at a time, in this order; steps may be left out`;

const steps = Object.entries(STEPS).map(([name, run], order) => ({ name, run, order }));

/** What the finding calls a boot that failed. */
export function bootSubject(shell: Shell, command: string, spec: string | undefined): () => string {
  const address = spec === undefined ? shell.loadAddress : parseImageSpec(shell, spec, shell.loadAddress).address;
  const name = nameAt(shell, address);
  return () => `\`${command}\` did not start ${name}`;
}

async function start(boot: Boot, [spec, ...others]: readonly string[]): Promise<Status> {
  await findKernel(boot, spec);
  const { type = "", os = "" } = boot.kernel ?? {};
  const takesOthers =
    ["kernel", "kernel_noload", "multi"].includes(type) && ["linux", "vxworks", "efi", "tee", "elf"].includes(os);
  if (takesOthers) await findOthers(boot, others);
  return SUCCESS;
}

export function bootmCommand(context: ImageContext): Command {
  let current: { boot: Boot; subject: () => string } | undefined;
  let reached = -1;

  function begin(shell: Shell, spec: string | undefined) {
    current = { boot: new Boot(shell, context, "bootm"), subject: bootSubject(shell, "bootm", spec) };
    reached = -1;
    return current;
  }

  function runStep(shell: Shell, [word = "", ...args]: readonly string[]) {
    const available = steps.filter(({ name }) => name !== "ramdisk" || !isSandbox(shell));
    const step = findCommand([{ name: "start", run: undefined, order: -1 }, ...available], word);
    if (!step) return USAGE;
    const { run, order } = step;
    if (run && order <= reached) {
      shell.print("Trying to execute a command out of order\n");
      return USAGE;
    }
    const { boot, subject } = (run && current) || begin(shell, args[0]);
    reached = order;
    const body = async () => {
      if (step.name === "go") for (const before of context.beforeHandoff) await before(shell);
      await (run ? run(boot) : start(boot, args));
      return SUCCESS;
    };
    return attempt(shell, body, subject);
  }

  return {
    name: "bootm",
    repeatable: true,
    usage: "boot a uImage or FIT from memory",
    help: HELP,
    run(shell, [, ...args]) {
      const [first = ""] = args;
      // `fdt` and `cmdline` start with hexadecimal digits, so it is what follows them that tells a step from an address.
      if (/^[^:#]/.test(first.slice(scanNumber(first, 16).end))) return runStep(shell, args);
      const { boot, subject } = begin(shell, args[0]);
      boot.argumentCount = args.length;
      const body = async () => {
        await start(boot, args);
        await STEPS.loados(boot);
        return finishBoot(boot);
      };
      return attempt(shell, body, subject);
    },
  };
}
