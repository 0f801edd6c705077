import { type Command, Option } from "commander";
import { examples, positiveInteger, withBoardOptions } from "../board-options.ts";

export function register(program: Command): void {
  withBoardOptions(program.command("lint"))
    .description("find faults in scripts and environments without running them")
    .argument(
      "<files...>",
      "script text, boot.scr, FIT, environment text or image, or a .env file; - for standard input",
    )
    .addOption(new Option("--format <format>", "how to print the findings").choices(["text", "json", "sarif"]))
    .addHelpText(
      "after",
      examples("dryboot lint boot.cmd", "dryboot lint --board my-board.yaml --format sarif boot.cmd uboot.env"),
    )
    .action(async (files, flags) => (await import("../actions/lint.ts")).lintAction(files, flags));

  program
    .command("test")
    .description("run scenarios: steps on a board, and what must come of them")
    .argument("<scenarios...>", "scenario files")
    .option("--junit <file>", "write a JUnit report")
    .option("--lcov <file>", "write the coverage of script lines and branches")
    .option("--shard <i/n>", "run only every nth scenario, from the ith")
    .option("--json", "print one JSON document")
    .addHelpText(
      "after",
      examples("dryboot test tests/*.yaml", "dryboot test tests/*.yaml --junit junit.xml --lcov lcov.info"),
    )
    .action(async (files, flags) => (await import("../actions/test.ts")).testAction(files, flags));

  withBoardOptions(program.command("sweep"))
    .description("cut power at every write of an update, and see whether the board still boots")
    .option("--update <file>", "the update: a script, a boot.scr, or a scenario of steps")
    .option("--boots <n>", "the boots that the board gets after each cut (default: 5)", positiveInteger)
    .option("--cut <k>", "replay one cut, with its console", positiveInteger)
    .option("--shard <i/n>", "try only the ith of n equal parts of the cuts")
    .option("--bail", "stop at the first cut that fails")
    .option("--jobs <n>", "the most threads to use (default: one for each core)", positiveInteger)
    .option("--merge <reports...>", "join the --json reports of shards, in place of sweeping")
    .addHelpText(
      "after",
      examples(
        "dryboot sweep --mmc 0=card.img --host new/ --update update.cmd",
        "dryboot sweep --mmc 0=card.img --host new/ --update update.cmd --cut 17",
        "dryboot sweep --merge shard-*.json",
      ),
    )
    .action(async (flags) => (await import("../actions/sweep.ts")).sweepAction(flags));
}
