import type { Command } from "commander";
import { collect, examples } from "../board-options.ts";

const actions = () => import("../actions/boards.ts");

export function register(program: Command): void {
  const boards = program
    .command("boards")
    .description("list the built-in boards")
    .option("--json", "print one JSON document")
    .addHelpText("after", examples("dryboot boards", "dryboot boards show generic-arm64 > my-board.yaml"))
    .action(async (flags) => (await actions()).listAction(flags));

  boards
    .command("show")
    .description("print a board as a board file, with all that it inherits")
    .argument("<board>", "a built-in board or a board file")
    .addHelpText("after", examples("dryboot boards show sandbox"))
    .action(async (name) => (await actions()).showAction(name));

  boards
    .command("import")
    .description("make a board file from a U-Boot build or a serial log, and list what was guessed")
    .argument(
      "<file...>",
      "any of: a U-Boot binary, its .config, fw_env.config, a log of version, bdinfo, printenv and help",
    )
    .option("-o, --output <file>", "write the board file here, not to standard output")
    .option("--name <name>", "the board's name")
    .option("--architecture <name>", "arm, arm64, riscv64, x86 or powerpc")
    .option("--ram <size[@address]>", "a bank of RAM, such as 2G or 512M@0x80000000", collect)
    .option("--stub <command[=status]>", "stand in for a command that dryboot lacks", collect)
    .option("--json", "print the board and the guesses as one JSON document")
    .addHelpText(
      "after",
      examples(
        "dryboot boards import u-boot.bin .config --ram 2G -o my-board.yaml",
        "dryboot boards import minicom.cap",
      ),
    )
    .action(async (files, _, command: Command) =>
      (await import("../actions/import-board.ts")).importAction(files, command.optsWithGlobals()),
    );
}
