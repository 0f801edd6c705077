import type { Command } from "commander";
import { examples } from "../board-options.ts";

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
}
