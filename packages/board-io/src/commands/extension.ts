import {
  type Command,
  FAILURE,
  parseSigned,
  type Shell,
  type Status,
  SUCCESS,
  subcommands,
  USAGE,
} from "@dryboot/ucmd-core";

/** A cape, hat or shield, as its EEPROM describes it. */
export interface ExtensionBoard {
  readonly name: string;
  /** The file name of its overlay. */
  readonly overlay: string;
  readonly owner?: string;
  readonly version?: string;
  readonly other?: string;
}

/** The tree that `fdt addr` chose. */
export interface WorkingTree {
  exists(): boolean;
  /** Makes room for an overlay of `size` bytes and applies it, printing what libfdt has to say. */
  apply(shell: Shell, address: number, size: number): Promise<"applied" | "invalid" | "failed">;
}

const NO_TREE = `No FDT memory address configured. Please configure
the FDT address via "fdt addr <address>" command.
`;
const COMPLAINTS = { applied: "", invalid: "Invalid overlay devicetree\n", failed: "Failed to apply overlay\n" };
const EINVAL = -22;

const HELP = `scan                 look for extension boards
extension list                 show those that were found
extension apply number | all   load each overlay with $extension_overlay_cmd, which is given
    $extension_overlay_name and $extension_overlay_addr, and apply it to the working tree`;

const describe = ({ name, owner = "", version = "", overlay, other = "" }: ExtensionBoard, index: number) =>
  `Extension ${index}: ${name}
\tManufacturer: \t\t${owner}
\tVersion: \t\t${version}
\tDevicetree overlay: \t${overlay}
\tOther information: \t${other}
`;

async function applyOne(shell: Shell, tree: WorkingTree, { overlay }: ExtensionBoard): Promise<Status> {
  const { env } = shell;
  const [loader, address] = [env.get("extension_overlay_cmd"), env.getHex("extension_overlay_addr")];
  if (!tree.exists()) return shell.say(NO_TREE, FAILURE);
  if (loader === undefined) return shell.say("Environment extension_overlay_cmd is missing\n", FAILURE);
  if (!address) return shell.say("Environment extension_overlay_addr is missing\n", FAILURE);
  env.set("extension_overlay_name", overlay);
  if ((await shell.runScript(loader, "extension_overlay_cmd", "variable")) !== SUCCESS) return FAILURE;
  const size = env.getHex("filesize");
  if (!size) return FAILURE;
  const result = await tree.apply(shell, address, size);
  if (shell.has("extension-checks-tree-first")) shell.print(COMPLAINTS[result]);
  return result === "applied" ? SUCCESS : FAILURE;
}

export function extensionCommand(plugged: readonly ExtensionBoard[], tree: WorkingTree): Command {
  let found: readonly ExtensionBoard[] = [];

  function scan(shell: Shell): Status {
    found = plugged;
    return shell.say(`Found ${found.length} extension board(s).\n`, SUCCESS);
  }

  const list = (shell: Shell) =>
    shell.say(found.map(describe).join("") || 'No extension registered - Please run "extension scan"\n', SUCCESS);

  async function apply(shell: Shell, [, which]: readonly string[]): Promise<Status> {
    if (which === undefined) return USAGE;
    const newer = shell.has("extension-checks-tree-first");
    // U-Boot returns the error number as the status, which also ends the script.
    if (newer && !tree.exists()) return shell.say(NO_TREE, EINVAL);
    if (which !== "all") {
      const board = found[Number(parseSigned(which, 10))];
      return board ? applyOne(shell, tree, board) : shell.say("Wrong extension number\n", FAILURE);
    }
    for (const board of found) if ((await applyOne(shell, tree, board)) !== SUCCESS) return FAILURE;
    return found.length > 0 || newer ? SUCCESS : FAILURE;
  }

  return {
    name: "extension",
    maxArgs: 3,
    repeatable: true,
    usage: "find extension boards and apply their overlays",
    help: HELP,
    ...subcommands([
      { name: "scan", run: scan },
      { name: "list", run: list },
      { name: "apply", run: apply },
    ]),
  };
}
