import { parseSize } from "@dryboot/bytes";
import { type Command, InvalidArgumentError, Option } from "commander";
import { examples, positiveInteger, withBoardOptions } from "../board-options.ts";

function size(text: string): number {
  try {
    return parseSize(text);
  } catch {
    throw new InvalidArgumentError("Expected a number such as 4096, 0x1000 or 64K.");
  }
}

function withDumpOptions(command: Command): Command {
  return command
    .argument("<dump>", "the ramoops region, a dump of all RAM, or a serial log with `md` output")
    .option("-m, --map <file>", "the kernel's System.map, to name the calls of an ftrace zone")
    .option("--json", "print one JSON document")
    .optionsGroup("Layout (what is not given is worked out from the dump):")
    .option("--mem-size <size>", "the size of the region", size)
    .option("--record-size <size>", "the least size of a zone for dumps", size)
    .option("--console-size <size>", "the size of the console zone", size)
    .option("--ftrace-size <size>", "the size of the ftrace zones together", size)
    .option("--pmsg-size <size>", "the size of the pmsg zone", size)
    .option("--ecc <size>", "the parity bytes for each block; 1 stands for 16", size)
    .option("--mem-address <address>", "the physical address of the region", size)
    .option("--base <address>", "the physical address of the dump's first byte", size)
    .addOption(new Option("--cmdline <text>", "take the layout from a kernel command line").conflicts("dtb"))
    .option("--dtb <file>", "take the layout from a device tree");
}

function registerPstore(program: Command): void {
  const actions = () => import("../actions/pstore.ts");
  const pstore = program
    .command("pstore")
    .description("read Linux crash logs from a dump of ramoops memory")
    .addHelpText("after", examples("dryboot pstore list ram.bin", "dryboot pstore extract ram.bin -o logs"));
  withDumpOptions(pstore.command("list"))
    .description("list the records and sum up each crash")
    .addHelpText("after", examples("dryboot pstore list ram.bin", "dryboot pstore list serial.log"))
    .action(async (dump, flags) => (await actions()).pstoreAction(dump, flags));
  withDumpOptions(pstore.command("extract").requiredOption("-o, --output <dir>", "the folder to write to"))
    .description("write the files that Linux would show in /sys/fs/pstore")
    .addHelpText(
      "after",
      examples("dryboot pstore extract ram.bin -o logs", "dryboot pstore extract region.bin -o logs --dtb board.dtb"),
    )
    .action(async (dump, flags) => (await actions()).pstoreAction(dump, flags));
}

const PROFTOOL_COMMANDS = `
Commands:
  dump-ftrace      text on standard output; with -o or -f, a trace.dat (-f function or funcgraph)
  dump-flamegraph  stacks for flamegraph.pl (-f calls or timing)
  dump-html        a flame graph as one HTML page
  dump-perfetto    a timeline for Perfetto
  report           a table of self and total time
  compare          what got slower since the trace given with --baseline`;

function registerProftool(program: Command): void {
  const collect = (value: string, earlier: readonly string[] = []) => [...earlier, value];
  const commands = ["dump-ftrace", "dump-flamegraph", "dump-html", "dump-perfetto", "report", "compare"];
  const proftool = program.command("proftool");
  proftool
    .description("convert, sum up and compare U-Boot function traces")
    .addArgument(proftool.createArgument("<command>", "what to make; see below").choices(commands))
    .option("-m, --map <file>", "the build's System.map", "System.map")
    .option("-t, --trace <file>", "what `trace calls` wrote; with -p, as in older proftool, the filter file")
    .option("-p, --profile <file>", "the trace, as older proftool names it")
    .option("-o, --output <file>", "the file to write (default: standard output)")
    .addOption(
      new Option("-f, --format <subtype>", "the kind of output").choices([
        "function",
        "funcgraph",
        "text",
        "calls",
        "timing",
      ]),
    )
    .option("-c, --config <file>", "a file of include-func and exclude-func lines")
    .option("-v, --verbosity <0-4>", "0 leaves out warnings", Number)
    .option("--include <regex>", "keep only the functions that match", collect)
    .option("--exclude <regex>", "leave out the functions that match", collect)
    .option("--baseline <file>", "the earlier trace, for compare")
    .option("--baseline-map <file>", "its System.map, if it is from another build")
    .option("--top <n>", "the rows in a table (default: 30)", positiveInteger)
    .option("--json", "give report and compare as JSON")
    .addHelpText("after", PROFTOOL_COMMANDS)
    .addHelpText(
      "after",
      examples(
        "dryboot proftool -m System.map -t calls.bin report",
        "dryboot proftool -m System.map -t calls.bin -o flame.html dump-html",
        "dryboot proftool -m System.map -p calls.bin dump-ftrace > trace.txt",
      ),
    )
    .action(async (command, flags) => (await import("../actions/proftool.ts")).proftoolAction(command, flags));

  withBoardOptions(program.command("profile"))
    .description("boot the board, or run a script, and show where the modelled time goes")
    .argument("[script]", "script text, a boot.scr or a FIT; without it the board boots")
    .option("-o, --output <dir>", "also write calls.bin, System.map and flame.html to this folder")
    .option("--top <n>", "the rows in the table (default: 30)", positiveInteger)
    .addHelpText("after", examples("dryboot profile --mmc 0=card.img -o profile"))
    .action(async (script, flags) => (await import("../actions/profile.ts")).profileAction(script, flags));
}

export function register(program: Command): void {
  registerPstore(program);
  registerProftool(program);
}
