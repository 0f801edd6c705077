import type { Command } from "commander";
import { examples } from "../board-options.ts";

export function register(program: Command): void {
  program
    .command("web")
    .description("serve the web page on loopback")
    .option("--port <[host:]port>", "where to listen; 0 takes any free port", "8240")
    .addHelpText("after", examples("dryboot web", "dryboot web --port 9000"))
    .action(async (flags) => (await import("../actions/web.ts")).webAction(flags));
}
