import type { Command } from "commander";
import { examples, positiveInteger, withBoardOptions } from "../board-options.ts";

const actions = () => import("../actions/run.ts");

export function register(program: Command): void {
  withBoardOptions(program.command("console"))
    .description("give the board's prompt (the default command)")
    .option("--listen <[host:]port>", "serve the serial line over TCP, on loopback unless a host is given")
    .addHelpText(
      "after",
      examples("dryboot --board sandbox", "dryboot console --quiet --mmc 0=card.img < commands.txt"),
    )
    .action(async (flags) => (await actions()).consoleAction(flags));

  withBoardOptions(program.command("run"))
    .description("run a script and report what it did")
    .argument("[script]", "script text, a boot.scr or a FIT; - for standard input")
    .option("-c, --commands <text>", "run these commands in place of a file")
    .option("--compare <old,new>", "run it as two versions of U-Boot, and show where they first part")
    .addHelpText(
      "after",
      examples("dryboot run boot.cmd --mmc 0=card.img", "dryboot run -c 'ls mmc 0:1' --mmc 0=card.img"),
    )
    .action(async (script, flags) => (await actions()).runAction(script, flags));

  withBoardOptions(program.command("boot"))
    .description("power the board on and report what would start")
    .option("--boots <n>", "the most boots to follow through resets (default: 10)", positiveInteger)
    .option("--reboot", "reset after each hand-off too, to watch boot counters run down")
    .addHelpText(
      "after",
      examples(
        "dryboot boot --mmc 0=card.img",
        "dryboot boot --board my-board.yaml --mmc 0=card.img --reboot --boots 4",
      ),
    )
    .action(async (flags) => (await actions()).bootAction(flags));
}
