import { formatSize, hex, hexOfBytes } from "@dryboot/bytes";
import { degreeOf } from "../format/ecc/field.ts";
import { type EccCode, type EccMask, eccBytesOf, type PageLayout } from "../format/ecc/layout.ts";
import type { Detected } from "./detect/detect.ts";
import { BLOCK_STATES, type DecodeReport, plural } from "./report.ts";

const MAP_WIDTH = 64;
const MAP_ROWS = 32;
const LISTED = 10;

const MASKS = {
  none: "none",
  inverted: "the ECC is inverted",
  erased: "an erased page has erased ECC, as in Linux",
};

const describeMask = (mask: EccMask) => (typeof mask === "string" ? MASKS[mask] : hexOfBytes(Uint8Array.from(mask)));

function describeCode(code: EccCode): string {
  if (code.kind === "none") return "none";
  if (code.kind === "hamming") return `Hamming, in ${code.order} order`;
  const field = `polynomial 0x${hex(code.polynomial)} (degree ${degreeOf(code.polynomial)})`;
  return `BCH, strength ${code.strength}, ${field}, ${code.bitOrder} first`;
}

/** `0-3, 6-7` */
function describeRanges(positions: readonly number[]): string {
  const starts = positions.filter((position, i) => positions[i - 1] !== position - 1);
  const ends = positions.filter((position, i) => positions[i + 1] !== position + 1);
  return starts.map((start, i) => (start === ends[i] ? start : `${start}-${ends[i]}`)).join(", ");
}

const table = (rows: readonly (readonly [string, string] | false)[]) =>
  rows.map((row) => (row ? `${row[0].padEnd(12)}${row[1]}\n` : "")).join("");

const listed = (items: readonly unknown[]) =>
  items.slice(0, LISTED).join(", ") + (items.length > LISTED ? ", ..." : "");

/** A layout as lines of text. */
export function describeLayout(layout: PageLayout): string {
  const { pageSize, oobSize, code, stepSize, covered, interleave, markerPosition } = layout;
  const hasEcc = code.kind !== "none";
  const protects = `${stepSize} bytes of data${covered ? ` and ${covered} of OOB` : ""}`;
  return table([
    ["Page", `${pageSize} bytes + ${oobSize} of OOB${interleave ? `, ${interleave} of them after each step` : ""}`],
    ["Code", describeCode(code)],
    hasEcc && ["Step", `${protects} under ${eccBytesOf(code)} of ECC`],
    hasEcc && ["ECC", `OOB bytes ${describeRanges(layout.eccPositions)}`],
    hasEcc && ["Mask", describeMask(layout.mask)],
    ["Marker", markerPosition === undefined ? "none" : `OOB byte ${markerPosition}`],
  ]);
}

/** A detected layout and what it rests on, as lines of text. */
export function describeDetection({ layout, blockSize: { blockPages, basis }, evidence }: Detected): string {
  const { pages, cleanSteps, correctedSteps, lostSteps, bits } = evidence;
  const steps = `${plural(cleanSteps + correctedSteps + lostSteps, "different written step")} in ${plural(pages, "sampled page")}`;
  const rest = table([
    ["Block", `${plural(blockPages, "page")} (${basis === "UBI headers" ? "from " : ""}${basis})`],
    ["Evidence", `${steps}: ${cleanSteps} clean, ${correctedSteps} corrected, ${lostSteps} beyond repair`],
    ["", `chance would do as well once in 2^${bits}`],
  ]);
  return describeLayout(layout) + rest;
}

/** Where there are too many blocks for the screen, a letter stands for several and shows the most telling one. */
function describeMap(map: string): string {
  const perLetter = 2 ** Math.max(0, Math.ceil(Math.log2(map.length / (MAP_WIDTH * MAP_ROWS))));
  const worstOf = (blocks: string) => [..."XB!co."].find((letter) => blocks.includes(letter));
  const legend = Object.entries(BLOCK_STATES).filter(([letter]) => map.includes(letter));
  let text = `Block map${perLetter > 1 ? `, ${perLetter} blocks to a letter` : ""}:  `;
  text += legend.map((entry) => entry.join(" ")).join("   ");
  for (let block = 0; block < map.length; block += perLetter) {
    if (block % (perLetter * MAP_WIDTH) === 0) text += `\n${String(block).padStart(10)}  `;
    text += worstOf(map.slice(block, block + perLetter));
  }
  return `${text}\n`;
}

/** The counts, the lost pages and the block map of a decode, as lines of text. */
export function describeReport(report: DecodeReport): string {
  const { pages, blockMap, blockPages, badBlocks, correctedBits, lostPages } = report;
  const corrected = `${plural(correctedBits, "bit")} in ${plural(report.correctedPages, "page")}`;
  const lost = report.lost.slice(0, LISTED).map(({ firstPage, pages, outputOffset }): [string, string] => {
    const which = pages === 1 ? `page ${firstPage}` : `pages ${firstPage}-${firstPage + pages - 1}`;
    return ["", `${which} (block ${Math.floor(firstPage / blockPages)}), at 0x${hex(outputOffset)} in the output`];
  });
  const counts = table([
    [
      "Read",
      `${plural(pages, "page")} in ${plural(blockMap.length, "block")} of ${blockPages}; ${report.blankPages} blank`,
    ],
    [
      "Bad blocks",
      badBlocks.length > 0 ? `${badBlocks.length}: ${listed(badBlocks.map(({ block }) => block))}` : "none",
    ],
    ["Corrected", correctedBits > 0 ? `${corrected}, at most ${report.maxFlips} in a step` : "nothing"],
    ["Lost", lostPages > 0 ? `${plural(lostPages, "page")}, written as read` : "nothing"],
    ...lost,
    report.lost.length > LISTED && ["", "..."],
    ["Output", formatSize(report.outputSize)],
  ]);
  return `${counts}\n${describeMap(blockMap)}`;
}
