import { type Shell, SUCCESS } from "@dryboot/ucmd-core";
import type { ImageContext } from "../context.ts";
import { treeAt } from "../ram.ts";
import { adding, attempt } from "../refusal.ts";
import { fixTree } from "./prepare.ts";
import { Boot } from "./state.ts";

/** Gives the copy of a tree at `address` this much room, and the fix-ups that a kernel's gets. Returns whether it could. */
export async function fixTreeCopy(shell: Shell, context: ImageContext, address: number, room: number) {
  const status = await attempt(shell, async () => {
    treeAt(shell, address).setField("totalsize", room);
    await adding(" - must RESET the board to recover.\n\n", () =>
      fixTree(new Boot(shell, context, "bootefi"), address),
    );
    return SUCCESS;
  });
  return status === SUCCESS;
}
