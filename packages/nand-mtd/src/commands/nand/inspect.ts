import { alignDown, hex, hexDump, hexOfBytes } from "@dryboot/bytes";
import { FAILURE, parseHex, type Shell, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import { Errno } from "../../driver/errno.ts";
import type { NandDevice } from "../../driver/nand/device.ts";
import { isSmallPage, rowCycles } from "../../format/nand-id.ts";
import { type Action, findRange, withoutBadBlocks } from "./context.ts";
import { isQuiet } from "./erase.ts";

const wordOf = (bits: readonly (readonly [bit: number, set: boolean])[]) =>
  `0x${hex(
    bits.reduce((word, [bit, set]) => (set ? word + bit : word), 0),
    8,
  )}`;

/** The flags of U-Boot's generic driver. A board's own driver may set more. */
function flagsOf(nand: NandDevice): Record<string, string> {
  const { geometry } = nand.identity;
  const { subpages = true, badBlockTable = "ram" } = nand.options;
  return {
    options: wordOf([
      [0x2, geometry.busWidth === 16],
      [0x100, isSmallPage(geometry)],
      [0x200, !subpages],
      [0x1000, nand.readsSubpages],
      [0x4000, rowCycles(geometry) === 3],
      [0x4000_0000, nand.scanned],
    ]),
    "bbt options": wordOf([
      [0x8000, nand.markedPages === 2],
      [0x2_0000, badBlockTable !== "ram"],
      [0x4_0000, badBlockTable === "flash-no-oob"],
    ]),
  };
}

/** Prints a device's geometry, and puts it in variables. */
export function describeDevice(shell: Shell, nand: NandDevice, index: number): void {
  const { name, writeSize, oobSize, eraseSize, eccStrength } = nand;
  const { length: chips } = nand.identity.chips;
  const amount = (value: number, unit = "b") => `${String(value).padStart(8)} ${unit}`;
  const rows = {
    "Page size": amount(writeSize),
    "OOB size": amount(oobSize),
    "Erase size": amount(eraseSize),
    "ecc strength": amount(eccStrength, "bits"),
    "ecc step size": amount(eccStrength ? nand.layout.stepSize : writeSize),
    subpagesize: amount(nand.subpageSize),
    ...flagsOf(nand),
  };
  shell.print(`Device ${index}: ${chips > 1 ? `${chips}x ` : ""}${name}, sector size ${eraseSize >> 10} KiB\n`);
  for (const [label, value] of Object.entries(rows)) shell.print(`  ${label.padEnd(14)}${value}\n`);
  shell.env.setHex("nand_writesize", writeSize);
  shell.env.setHex("nand_oobsize", oobSize);
  shell.env.setHex("nand_erasesize", eraseSize);
}

export const listBad: Action = ({ shell, nand, state }) => {
  const newer = shell.has("newer-nand-messages");
  shell.print(`\nDevice ${state.current} bad blocks:\n`);
  for (let offset = 0; offset < nand.size; offset += nand.eraseSize) {
    const block = nand.blockState(offset);
    if (block === "good") continue;
    shell.print(
      newer ? `  0x${hex(offset, 8)}${block === "reserved" ? "\t (bbt reserved)" : ""}\n` : `  ${hex(offset, 8)}\n`,
    );
  }
  return SUCCESS;
};

/** Lines of `width` bytes, with a gap after the first eight. */
export function byteRows(bytes: Uint8Array, width: 8 | 16): string[] {
  return Array.from({ length: Math.floor(bytes.length / width) }, (_, row) => {
    const line = bytes.subarray(row * width, (row + 1) * width);
    return `${hexOfBytes(line.subarray(0, 8), " ")}  ${hexOfBytes(line.subarray(8), " ")}`.trimEnd();
  });
}

/** Its status is upside down, as U-Boot's is: 1 if the page was read. */
export const dump: Action = ({ shell, nand, state, flags }, [verb = "", offsetText]) => {
  if (offsetText === undefined) return USAGE;
  const newer = shell.has("newer-nand-messages");
  const suffixes = newer && /^dump(\.ecc|\.ecc\.oob|\.oob\.ecc)$/.test(verb) ? verb : verb === "dump.oob" ? verb : "";
  const typed = Number(BigInt.asIntN(32, BigInt(parseHex(offsetText))));
  state.lastDump = flags.repeat ? state.lastDump + nand.writeSize : typed;
  const offset = alignDown(state.lastDump, nand.writeSize);
  const address = BigInt.asUintN(shell.board.wordBits, BigInt(offset));
  const [data, oob] = [new Uint8Array(nand.writeSize), new Uint8Array(nand.oobSize)];
  const inside = address < nand.size;
  const result = inside
    ? nand.readPage(Number(address), data, oob, suffixes.includes(".ecc") ? "place" : "raw")
    : -Errno.EINVAL;
  const [place, showsData] = [hex(address, 8), !suffixes.includes(".oob")];
  if (newer) {
    const why = result === -Errno.EUCLEAN ? "correctable" : "uncorrectable, dumping raw data";
    if (result < 0) shell.print(`Error reading page at offset ${place}, ${result} ${why}\n`);
    shell.print(`\nPage at offset ${place} dump:\n${showsData ? hexDump(data, { address: Number(address) }) : ""}`);
    shell.print(`\nOOB:\n${hexDump(oob, { bytesPerLine: 8 })}`);
  } else if (result < 0) {
    shell.print(`Error (${result}) reading page ${place}\n`);
  } else {
    const indented = (rows: string[]) => rows.map((row) => `\t${row}\n`).join("");
    shell.print(
      `Page ${place} dump:\n${showsData ? indented(byteRows(data, 16)) : ""}OOB:\n${indented(byteRows(oob, 8))}`,
    );
  }
  return result < 0 ? SUCCESS : FAILURE;
};

export const watch: Action = async (context, [verb = "", ...where]) => {
  const { shell } = context;
  const [, scope = ""] = /^watch($|\.part|\.chip)/.exec(verb) ?? [undefined, "other"];
  const words = { "": 2, ".part": 1, ".chip": 0 }[scope];
  if (where.length !== words || !shell.has("newer-flash-commands")) return USAGE;
  const quiet = isQuiet(shell) || verb.startsWith(".quiet", 10);
  const range = await findRange(context, where);
  if (!range) return USAGE;
  const { nand, offset, size } = words === 2 ? range : withoutBadBlocks(context, range);
  if (offset % nand.writeSize !== 0 || size % nand.writeSize !== 0) {
    shell.print("Attempt to read non page-aligned data\n");
    return -Errno.EINVAL;
  }
  shell.print(`\nNAND watch for bitflips in area 0x${hex(offset)}-0x${hex(offset + size)}:\n`);
  shell.budget.moved(size);
  let [most, flipped] = [0, 0];
  for (let at = offset; at < offset + size; at += nand.writeSize) {
    const flips = nand.countFlips(at);
    most = Math.max(most, flips);
    if (flips > 0) flipped++;
    if (flips === 0 || quiet) continue;
    const verdict = flips < 0 ? `error ${flips}` : `up to ${String(flips).padStart(2)} bf/chunk`;
    shell.print(`Page ${String(at / nand.writeSize).padStart(7)} (0x${hex(at, 8)}) -> ${verdict}\n`);
  }
  shell.print(`Maximum number of bitflips: ${most}\nPages with bitflips: ${flipped}/${size / nand.writeSize}\n`);
  return SUCCESS;
};
