import { hex } from "@dryboot/bytes";
import {
  type Command,
  FAILURE,
  type Handler,
  type Shell,
  type Status,
  SUCCESS,
  scanNumber,
  subcommands,
} from "@dryboot/ucmd-core";
import type { ImageContext } from "../context.ts";
import { nameAt } from "../ram.ts";
import { attempt } from "../refusal.ts";
import { ZBoot } from "./steps.ts";

const HELP = `[kernel [size [initrd size [setup [variable]]]]]
    kernel is by default $fileaddr; the variable holds a command line to use in place of $bootargs
zboot start [arguments]    take the same arguments, then go a step at a time:
zboot load                 move the kernel to where it runs
zboot setup                fill in the boot parameters
zboot info | dump [setup]  show them
zboot go                   start it`;

export function zbootCommand(context: ImageContext): Command {
  let current: ZBoot | undefined;

  const start = (shell: Shell, words: readonly string[]) => {
    current = new ZBoot(shell, context, words);
    return current;
  };
  const load = (shell: Shell, boot: ZBoot) =>
    attempt(
      shell,
      () => boot.load(),
      () => `zboot did not start ${nameAt(shell, boot.imageAddress)}, at 0x${hex(boot.imageAddress)}`,
    );
  const step = (
    name: string,
    act: (boot: ZBoot, shell: Shell, word?: string) => Status | Promise<Status>,
    maxArgs = 1,
  ) => {
    const run: Handler = (shell, [, word]) => act(current ?? start(shell, ["0"]), shell, word);
    return { name, maxArgs, run };
  };
  const steps = subcommands([
    { name: "start", run: (shell, [, ...words]) => start(shell, words) && SUCCESS },
    step("load", (boot, shell) => load(shell, boot)),
    step("setup", (boot) => boot.setup()),
    step("info", (boot) => boot.info()),
    step("go", (boot) => boot.go()),
    step("dump", (boot, shell, word) => boot.dump(word === undefined ? undefined : shell.parseAddress(word)), 2),
  ]);

  return {
    name: "zboot",
    maxArgs: 8,
    usage: "boot an x86 Linux bzImage from memory",
    help: HELP,
    complete: steps.complete,
    async run(shell, argv, flags) {
      const [, first = ""] = argv;
      if (scanNumber(first, 16).end < first.length) return steps.run(shell, argv, flags);
      const boot = start(shell, argv.slice(1));
      if ((await load(shell, boot)) !== SUCCESS) return FAILURE;
      boot.setup();
      boot.info();
      return boot.go();
    },
  };
}
