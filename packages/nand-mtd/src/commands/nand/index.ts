import { type Command, FAILURE, parseDecimal, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import { type Flash, logOf } from "../flash.ts";
import { refuse } from "../refuse.ts";
import { bootCommand } from "./boot.ts";
import { type Action, type NandState, selectDevice } from "./context.ts";
import { erase } from "./erase.ts";
import { describeDevice, dump, listBad, watch } from "./inspect.ts";
import { flipBit, lockBlocks, markBad, tortureBlocks, unlockBlocks } from "./maintain.ts";
import { eccCommand } from "./switch-ecc.ts";
import { transfer } from "./transfer.ts";

const HELP = `info - describe every device
nand device [N] - describe the current device, or choose another
nand read ADDRESS OFFSET|PARTITION [SIZE] - read, skipping bad blocks
nand write[.trimffs] ADDRESS OFFSET|PARTITION [SIZE] - write, skipping bad blocks;
    .trimffs leaves out the empty pages at the end of each block, as UBI needs
nand read.raw|write.raw[.noverify] ADDRESS OFFSET|PARTITION [PAGES] - pages with their OOB, no ECC
nand read.oob|write.oob ADDRESS OFFSET SIZE - only the OOB
nand erase[.spread] [clean] OFFSET SIZE - erase; with .spread, bad blocks do not count
    towards SIZE; clean writes JFFS2's clean markers
nand erase.part [clean] PARTITION
nand erase.chip [clean]
nand scrub[.part|.chip] [-y] ... - as erase, but bad blocks too, which lose their marks
nand bad - list the bad blocks
nand markbad OFFSET... - mark blocks as bad
nand dump[.oob][.ecc] OFFSET - print a page
nand watch[.part|.chip] ... - count flipped bits
nand biterr OFFSET BIT - flip a bit
nand torture OFFSET [SIZE] - test blocks, destroying their contents
nand lock [tight|status] - lock every block, freeze the locks, or list them
nand unlock[.allexcept] [OFFSET [SIZE]] - unlock a range, or all the rest`;

/** Unlike most commands, `nand` takes no abbreviations, but lets some names run on. */
const ACTIONS: readonly (readonly [RegExp, Action])[] = [
  [/^bad$/, listBad],
  [/^(erase|scrub)/, erase],
  [/^dump/, dump],
  [/^(read|write)/, transfer],
  [/^watch/, watch],
  [/^torture$/, tortureBlocks],
  [/^markbad$/, markBad],
  [/^biterr$/, flipBit],
  [/^lock$/, lockBlocks],
  [/^unloc/, unlockBlocks],
];

const NAMES = "bad biterr device dump erase info lock markbad read scrub torture unlock watch write".split(" ");

/** `nand`, `nboot`, and on a board with one of the OMAP schemes `nandecc`. */
export function nandCommands(flash: Flash): Command[] {
  const state: NandState = { current: 0, lastDump: 0 };
  const nand: Command = {
    name: "nand",
    repeatable: true,
    usage: "read, write and erase raw NAND",
    help: HELP,
    complete: (_, argv) => (argv.length === 2 ? NAMES : []),
    run(shell, [, ...words], flags) {
      const [verb, argument] = words;
      if (verb === undefined) return USAGE;
      if (flags.repeat && verb !== "dump") return SUCCESS;
      if (verb === "device" && argument !== undefined) {
        selectDevice({ shell, flash, state }, parseDecimal(argument));
        return SUCCESS;
      }
      if (verb === "info" || verb === "device") {
        shell.print("\n");
        for (const [i, device] of flash.nands.entries()) {
          if (verb === "info" || i === state.current) describeDevice(shell, device, i);
        }
        return SUCCESS;
      }
      const device = flash.nands[state.current];
      if (!device) return refuse(shell, "\nno devices available", FAILURE);
      const [, action] = ACTIONS.find(([name]) => name.test(verb)) ?? [];
      return action?.({ shell, log: logOf(shell), flags, flash, state, nand: device }, words) ?? USAGE;
    },
  };
  const isOmap = flash.nands.some(({ layout }) => layout.scheme.startsWith("omap-"));
  return [nand, bootCommand(flash), ...(isOmap ? [eccCommand(flash, state)] : [])];
}
