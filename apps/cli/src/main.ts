import { InputError, printable } from "@dryboot/bytes";
import { Command, CommanderError } from "commander";
import manifest from "../package.json" with { type: "json" };
import * as boards from "./commands/boards.ts";
import * as checks from "./commands/checks.ts";
import * as completion from "./commands/completion.ts";
import * as diagnostics from "./commands/diagnostics.ts";
import * as firmware from "./commands/firmware.ts";
import * as nand from "./commands/nand.ts";
import * as run from "./commands/run.ts";
import * as web from "./commands/web.ts";
import { describeSystemError } from "./host/files.ts";
import { flushOutput, writeError, writeOutput } from "./host/output.ts";

const program = new Command("dryboot")
  .description("Dry-run a U-Boot board: see what would boot, and what would break.")
  .version(manifest.version)
  .enablePositionalOptions()
  .configureOutput({ writeOut: writeOutput, writeErr: writeError })
  .exitOverride();
for (const { register } of [run, checks, boards, nand, diagnostics, firmware, web, completion]) register(program);

// With no command, or only options for one, the command is `console`.
const words = process.argv.slice(2);
const bare = words[0] === undefined || (words[0].startsWith("-") && !/^(-h|--help|-V|--version)$/.test(words[0]));

function fail(error: unknown): void {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
    return;
  }
  const known = error instanceof InputError ? error.message : describeSystemError(error);
  const bug = `internal error: ${process.env.DRYBOOT_DEBUG && error instanceof Error ? error.stack : error}\nThis is a fault in dryboot. DRYBOOT_DEBUG=1 shows where.`;
  writeError(`dryboot: ${printable(known ?? bug)}\n`);
  process.exitCode = 2;
}

program
  .parseAsync(bare ? ["console", ...words] : words, { from: "user" })
  .catch(fail)
  .then(flushOutput);
