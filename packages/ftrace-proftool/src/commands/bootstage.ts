import { type Command, type Shell, type Status, SUCCESS, subcommands } from "@dryboot/ucmd-core";
import { grouped } from "../output/numbers.ts";
import type { BootStages } from "./boot-stages.ts";

const COLUMN = 11;

function report(shell: Shell, { times }: BootStages): Status {
  const row = (mark: string, elapsed: string, stage: string) =>
    shell.print(`${mark.padStart(COLUMN)}${elapsed.padStart(COLUMN)}  ${stage}\n`);
  shell.print(`Timer summary in microseconds (${times.size} records):\n`);
  row("Mark", "Elapsed", "Stage");
  let previous = 0;
  for (const [stage, time] of times) {
    row(grouped(time), grouped(time - previous), stage);
    previous = time;
  }
  shell.print("\nAccumulated time:\n");
  return SUCCESS;
}

export function bootstageCommand(stages: BootStages): Command {
  return {
    name: "bootstage",
    maxArgs: 4,
    repeatable: true,
    usage: "show when the boot reached each stage",
    help: "report",
    ...subcommands([{ name: "report", run: (shell) => report(shell, stages) }]),
  };
}
