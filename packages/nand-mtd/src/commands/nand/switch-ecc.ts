import { type Command, SUCCESS } from "@dryboot/ucmd-core";
import { Errno } from "../../driver/errno.ts";
import { oobNeeded, tryPageLayout } from "../../format/ecc/schemes.ts";
import type { Flash } from "../flash.ts";
import { refuse } from "../refuse.ts";
import type { NandState } from "./context.ts";

const USAGE_LINE = "choose the ECC of an OMAP NAND";

const SCHEMES: readonly (readonly [engine: string, code: string, scheme: string])[] = [
  ["hw", "hamming", "omap-ham1-hw"],
  ["hw", "bch8", "omap-bch8"],
  ["hw", "bch16", "omap-bch16"],
  ["sw", "hamming", "omap-ham1-sw"],
  ["sw", "bch8", "omap-bch8-sw"],
];

export const eccCommand = (flash: Flash, state: NandState): Command => ({
  name: "nandecc",
  maxArgs: 3,
  repeatable: true,
  usage: USAGE_LINE,
  help: "hw [hamming|bch8|bch16]\nnandecc sw [hamming|bch8]",
  run(shell, [, engine = "", code = "hamming"]) {
    const [, , scheme] = SCHEMES.find((row) => engine.startsWith(row[0]) && code.startsWith(row[1])) ?? [];
    const nand = flash.nands[state.current];
    if (!scheme || !nand) return refuse(shell, `Usage: nandecc ${USAGE_LINE}`);
    const layout = tryPageLayout(nand.identity.geometry, scheme);
    if (!layout)
      return refuse(shell, `nand: error: insufficient OOB: require=${oobNeeded(nand.writeSize, scheme)}`, Errno.EINVAL);
    nand.layout = layout;
    return SUCCESS;
  },
});
