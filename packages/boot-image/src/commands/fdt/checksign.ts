import { FAILURE, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import { signatureUnchecked } from "../../findings.ts";
import { Fit } from "../../format/fit.ts";
import { nameAt } from "../ram.ts";
import { refuse } from "../refusal.ts";
import type { Action } from "./action.ts";
import { validTree } from "./place.ts";

/** U-Boot asks only for the signatures that its keys require, and the board here has no keys. */
export const checksign: Action = ({ shell, context, tree, address }, [keys]) => {
  if (context.config.fitSignature === false) return USAGE;
  if (keys !== undefined && !validTree(shell, shell.parseAddress(keys), "the tree of keys")) return FAILURE;
  if (tree.headerError || new Fit(tree.blob.read(0, tree.usedSize)).configuration() === undefined)
    refuse(`Could not find configuration node: ${tree.headerError?.code ?? "FDT_ERR_NOTFOUND"}\n`);
  shell.report(signatureUnchecked(`\`fdt checksign\` passed ${nameAt(shell, address)} without checking a signature`));
  return SUCCESS;
};
