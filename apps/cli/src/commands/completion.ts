import { Argument, type Command } from "commander";
import { examples } from "../board-options.ts";

const actions = () => import("../actions/completion.ts");

export function register(program: Command): void {
  program
    .command("completion")
    .description("print the script that makes Tab complete dryboot's words")
    .addArgument(new Argument("<shell>").choices(["bash", "zsh", "fish"]))
    .addHelpText("after", examples("source <(dryboot completion bash)", "dryboot completion fish | source"))
    .action(async (shell) => (await actions()).printScript(shell));

  program
    .command("__complete", { hidden: true })
    .argument("[words...]")
    .action(async (words) => (await actions()).printCandidates(program, words));
}
