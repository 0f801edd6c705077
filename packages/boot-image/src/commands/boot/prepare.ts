import { parseDecimal } from "@dryboot/ucmd-core";
import { worded } from "../context.ts";
import { expandVariables } from "../expand.ts";
import { treeAt } from "../ram.ts";
import { adding, onTree, refuse } from "../refusal.ts";
import { fixChosen, fixEthernet, fixInitrd, fixMemory, fixRoot, resizeTree } from "../tree-fixups.ts";
import { checkX86Kernel, initrdLine, x86CommandLine } from "../zboot/image.ts";
import { endOf } from "./free-memory.ts";
import { isSandbox, platformOf } from "./platforms.ts";
import { relocateTree } from "./relocate.ts";
import type { Boot, Kernel } from "./state.ts";

/** What older versions add to the tree's size for the initrd's properties. */
const INITRD_ROOM = 0x80;

export async function fixTree(boot: Boot, address: number): Promise<void> {
  const { shell, context, configuration } = boot;
  const { fixesMemory, boardFixup } = platformOf(shell);
  const tree = treeAt(shell, address);
  const initrd = boot.initrdPlaced ? boot.initrd : undefined;
  await adding("ERROR: root node setup failed\n", () => fixRoot(shell, tree));
  await adding("ERROR: /chosen node create failed\n", () => fixChosen(shell, tree));
  await adding(
    "ERROR: arch-specific fdt fixup failed\n",
    () => fixesMemory && fixMemory(shell, tree, shell.board.banks),
  );
  onTree(
    shell,
    (code) => `ERROR: board-specific fdt fixup failed: ${code}\n`,
    () => {
      if (configuration !== undefined) tree.set(tree.node("/chosen"), "u-boot,bootconf", configuration);
      fixEthernet(shell, tree);
      for (const fixup of context.treeFixups) fixup(shell, tree);
      if (parseDecimal(shell.env.get("skip_board_fixup")) !== 1) boardFixup?.(tree);
      else if (boardFixup) shell.print(`skip ${worded(shell, "all ", "")}board fdt fixup\n`);
    },
  );
  const initrdFirst = shell.has("tree-shrinks-last");
  if (!initrdFirst) {
    resizeTree(tree, address, 0);
    if (initrd) tree.setField("totalsize", tree.size + INITRD_ROOM);
  }
  if (initrd) fixInitrd(shell, tree, initrd.address, endOf(initrd));
  if (initrdFirst) resizeTree(tree, address, 0);
}

/** Checks a bzImage and says what U-Boot would do with it. The boot parameters themselves are not built. */
async function prepareX86({ shell, initrd }: Boot, kernel: Kernel): Promise<void> {
  await adding("subcommand failed (err=1)\n", () => checkX86Kernel(shell, kernel.address, kernel.size));
  shell.print(`Setup at 0x090000\n${initrd ? initrdLine(shell, initrd.address, initrd.size) : ""}`);
  shell.print(`Kernel command line: "${x86CommandLine(shell)}"\n`);
}

/** `bootm prep`: moves the tree and tells it of the command line, the RAM and the initrd. */
export async function prepareLinux(boot: Boot, kernel: Kernel): Promise<void> {
  const { shell, context } = boot;
  const { fatal } = platformOf(shell);
  // The sandbox is built with CONFIG_BOOTARGS_SUBST.
  if (isSandbox(shell)) shell.env.set("bootargs", expandVariables(shell, shell.env.get("bootargs") ?? ""));
  if (!boot.tree && fatal?.noTree && !context.config.atags) {
    const fix = "Give a tree as the third argument, with `-` as the second if there is no initrd.";
    refuse(fatal.noTree, { why: "no device tree was given", fix, outcome: fatal.outcome });
  }
  const setUp = async () => {
    relocateTree(boot);
    const { tree } = boot;
    if (tree) await adding(" - must RESET the board to recover.\n\n", () => fixTree(boot, tree.address));
  };
  await adding(fatal?.badTree ?? "subcommand failed (err=1)\n", setUp, { outcome: fatal?.outcome });
  if (shell.board.architecture === "x86") await prepareX86(boot, kernel);
}
