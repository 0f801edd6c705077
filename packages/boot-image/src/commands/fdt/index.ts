import { type Command, type Shell, type Status, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import type { ImageContext } from "../context.ts";
import { noteIfRuined, treeAt } from "../ram.ts";
import { attempt, refuse } from "../refusal.ts";
import type { Action } from "./action.ts";
import { checksign } from "./checksign.ts";
import * as edit from "./edit.ts";
import { addr, move } from "./place.ts";
import { get, header, print } from "./read.ts";

/** U-Boot compares only the first letters, so `fdt gimme` is `fdt get`. */
const ACTIONS: readonly (readonly [name: string, letters: number, action: Action])[] = [
  ["mknode", 2, edit.mknode],
  ["set", 2, edit.set],
  ["get", 1, get],
  ["print", 1, print()],
  ["list", 1, print(1)],
  ["rm", 2, edit.remove],
  ["header", 1, header],
  ["bootcpu", 3, edit.bootcpu],
  ["memory", 2, edit.memory],
  ["rsvmem", 2, edit.rsvmem],
  ["boardsetup", 3, edit.boardsetup],
  ["chosen", 3, edit.chosen],
  ["checksign", 3, checksign],
  ["apply", 2, edit.apply],
  ["resize", 2, edit.resize],
];

const NO_TREE = `No FDT memory address configured. Please configure
the FDT address via "fdt addr <address>" command.
Aborting!
`;

const HELP = `addr [-c] [-q] [address [size]]   choose the working tree, or with -c U-Boot's own
fdt apply address                     apply an overlay; a failure ruins both trees
fdt move from to [size]               copy a tree and work on the copy
fdt resize [extra]                    make room for changes
fdt print [path [property]]           show a node and all below it
fdt list [path [property]]            show one level
fdt get value var path property [i]   store a value, or its i-th string or cell
fdt get name var path i               store the name of the i-th child
fdt get addr var path property        store where a value lies
fdt get size var path [property]      store a value's size, or the number of children
fdt set path property [value]         value is <cells>, [bytes] or strings
fdt mknode path name                  add a child
fdt rm path [property]                remove a node or a property
fdt header [get var field]            show the header, or store one field
fdt bootcpu id                        set the header's boot processor
fdt memory address size               set /memory
fdt rsvmem print | add address size | delete i
fdt chosen [initrd size]              fill in /chosen
fdt checksign [keys]                  check a FIT's default configuration; signatures pass unchecked
    a path with no leading / starts with an alias`;

function run(shell: Shell, context: ImageContext, [word, ...args]: readonly string[]): Status {
  if (word === undefined) return USAGE;
  if (word.startsWith("ad")) return addr(shell, context, args);
  const moves = context.workingTree !== undefined || shell.has("fdt-move-first");
  if (word.startsWith("mo") && moves) return move(shell, context, args);
  const address = context.workingTree ?? refuse(NO_TREE);
  const action = ACTIONS.find(([name, letters]) => word.startsWith(name.slice(0, letters)))?.[2];
  if (!action) return USAGE;
  noteIfRuined(shell, address);
  return action({ shell, context, tree: treeAt(shell, address), address }, args) ?? SUCCESS;
}

export const fdtCommand = (context: ImageContext): Command => ({
  name: "fdt",
  maxArgs: 255,
  usage: "read and edit a flattened device tree",
  help: HELP,
  complete: (_, argv) => (argv.length > 2 ? [] : ["addr", "move", ...ACTIONS.map(([name]) => name)]),
  run: (shell, argv) => attempt(shell, () => run(shell, context, argv.slice(1))),
});
