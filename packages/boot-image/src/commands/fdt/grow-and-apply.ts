import { type Shell, SUCCESS } from "@dryboot/ucmd-core";
import { nameAt, treeAt } from "../ram.ts";
import { attempt } from "../refusal.ts";
import { applyOrRefuse, resizeTree } from "../tree-fixups.ts";
import { validTree } from "./place.ts";

/** Makes room in the tree at `base` for the overlay of `size` bytes at `address`, and applies it. */
export async function growAndApply(shell: Shell, base: number, address: number, size: number) {
  let valid = true;
  const status = await attempt(shell, () => {
    resizeTree(treeAt(shell, base), base, size);
    const overlay = validTree(shell, address, "an overlay");
    if (overlay) applyOrRefuse(shell, treeAt(shell, base), overlay, [nameAt(shell, base), nameAt(shell, address)]);
    else valid = false;
    return SUCCESS;
  });
  return status === SUCCESS ? (valid ? "applied" : "invalid") : "failed";
}
