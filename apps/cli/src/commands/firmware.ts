import { type Command, InvalidArgumentError } from "commander";
import { examples, positiveInteger } from "../board-options.ts";

const collect = (value: string, earlier: readonly string[] = []) => [...earlier, value];

function seconds(text: string): number {
  const value = Number(text.replace(/s$/, ""));
  if (!(value > 0)) throw new InvalidArgumentError("Expected a number of seconds, such as 30 or 0.5.");
  return value;
}

function offset(text: string): number {
  if (!/^(0x)?[\da-f]{1,8}$/i.test(text)) throw new InvalidArgumentError("Expected up to 8 hexadecimal digits.");
  return Number.parseInt(text, 16);
}

export function register(program: Command): void {
  program
    .command("firmware")
    .description("run PowerPC firmware on a model of an MPC824x board")
    .argument("<image>", "a ROM image, an ELF file, or a uImage such as Linux's cuImage")
    .optionsGroup("Board options:")
    .option("--board <name|file>", "a built-in board or a board file", "sandpoint8245")
    .option("--flash <[n=]image>", "a parallel NOR chip's contents; a ROM image is laid over them", collect)
    .option("--initrd <file>", "an initial RAM disk for a kernel")
    .option("--bootargs <text>", "a kernel's command line")
    .option("--state <dir>", "keep what the firmware writes to flash and EEPROMs from one run to the next")
    .optionsGroup("Running:")
    .option("--until <text>", "end with status 0 once this has been printed")
    .option("--prompt <text>", "type each piped line only after this, and end at the one after the last line")
    .option("--time-limit <seconds>", "end with status 1 after this much virtual time (default: 60 if piped)", seconds)
    .option("--listen <[host:]port>", "serve the serial line over TCP, on loopback unless a host is given")
    .option("--save-snapshot <file>", "save the whole machine when the run ends")
    .option("--snapshot <file>", "go on from a saved machine")
    .option("--quiet", "leave out the findings")
    .option("--json", "print one JSON document")
    .optionsGroup("Debugging:")
    .option("--gdb <[host:]port>", "wait for GDB before the first instruction, on loopback unless a host is given")
    .option("--trace-bus", "print each register access to standard error")
    .option("--profile <file>", "write the calls: .html a flame graph, .json Perfetto, .folded stacks, .trace a trace")
    .option("--profile-depth <n>", "leave out calls that are nested deeper", positiveInteger)
    .option("--symbols <file>", "an ELF file or a System.map (default: the image's own)")
    .option(
      "--relocation <offset>",
      "how far the code runs from where it was linked (default: found by its bytes)",
      offset,
    )
    .option("--interpret", "do not translate hot code; slower, with the same results")
    .optionsGroup("Options:")
    .addHelpText(
      "after",
      examples(
        "dryboot firmware u-boot.bin --board sandpoint8245 --state board",
        "dryboot firmware cuImage.storcenter --board storcenter --initrd root.cpio --until 'login:'",
        "dryboot firmware hello.elf --gdb 1234",
        "dryboot firmware hello.elf --profile hello.html",
      ),
    )
    .action(async (image, flags) => (await import("../actions/firmware.ts")).firmwareAction(image, flags));
}
