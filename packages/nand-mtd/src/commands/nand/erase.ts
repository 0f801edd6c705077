import { writeUint } from "@dryboot/bytes";
import { FAILURE, type Shell, SUCCESS, scanNumber, USAGE } from "@dryboot/ucmd-core";
import { eraseSkippingBad, writesCleanMarkers } from "../../driver/nand/skip-bad.ts";
import { noCleanMarkers } from "../../findings.ts";
import { type Action, findRange } from "./context.ts";

/** How many words say where, for each suffix. */
const PLACE_WORDS = new Map([
  ["", 2],
  [".spread", 2],
  [".part", 1],
  [".chip", 0],
]);

const SCRUB_WARNING = `Warning: scrub option will erase all factory set bad blocks!
         There is no reliable way to recover them.
         Use this command only for testing purposes if you
         are sure of what you are doing!

Really scrub this NAND flash? <y/N>
`;

export const isQuiet = ({ env }: Shell): boolean => scanNumber(env.get("quiet") ?? "", 0).value !== 0n;

/** JFFS2's magic number, the node's type and its length. */
function cleanMarker({ memory }: Shell): Uint8Array {
  const marker = new Uint8Array(8);
  writeUint(marker, 0, 2, memory.bus.byteOrder, 0x1985);
  writeUint(marker, 2, 2, memory.bus.byteOrder, 0x2003);
  writeUint(marker, 4, 4, memory.bus.byteOrder, marker.length);
  return marker;
}

/** `erase` and `scrub`. */
export const erase: Action = async (context, [verb = "", ...words]) => {
  const { shell, log } = context;
  const [scrub, suffix] = [verb.startsWith("scrub"), verb.slice(5)];
  const option = words[0] === "clean" || words[0] === "-y" ? words.shift() : undefined;
  if (words.length !== PLACE_WORDS.get(suffix)) return USAGE;
  shell.print(`\nNAND ${verb}: `);
  const range = await findRange(context, words);
  if (!range) return FAILURE;
  if (scrub && option !== "-y") {
    shell.print(SCRUB_WARNING);
    if (!(await shell.confirm())) {
      shell.print("scrub aborted\n");
      return FAILURE;
    }
  }
  const options = {
    scrub,
    spread: suffix === ".spread",
    quiet: isQuiet(shell),
    namesReserved: shell.has("newer-nand-messages"),
    cleanMarker: option === "clean" ? cleanMarker(shell) : undefined,
  };
  if (option === "clean" && !writesCleanMarkers(range.nand)) {
    shell.report(noCleanMarkers(`No clean markers are written to ${range.nand.name}, whatever U-Boot prints`));
  }
  shell.budget.moved(range.size);
  const erased = eraseSkippingBad(range.nand, range.offset, range.size, options, log);
  shell.print(erased ? "OK\n" : "ERROR\n");
  return erased ? SUCCESS : FAILURE;
};
