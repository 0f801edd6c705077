import { type ByteOrder, type ByteSource, decodeTextFile, hex, InputError, readAt, sourceOf } from "@dryboot/bytes";
import { MAX_REGION_SIZE } from "../format/layout.ts";

/** The memory that `md` showed. */
export interface ShownMemory {
  readonly source: ByteSource;
  readonly address: number;
  readonly warnings: readonly string[];
}

interface Line {
  readonly address: number;
  /** Each value with its most significant byte first. */
  readonly values: readonly number[][];
  /** The column of characters. */
  readonly text: string;
}

const MAX_LOG_SIZE = 256 << 20;
const MAX_GAP = 1 << 20;
/** Anything may come before it, such as the time that a terminal program adds. */
const MD_LINE = /(?<![\da-f])([\da-f]{8,16}):((?: [\da-f]{2,16}){1,16})(?: {2,}(.*))?$/i;

function parseLine(line: string): Line | undefined {
  const [, address, digits, text = ""] = MD_LINE.exec(line.slice(-200).trimEnd()) ?? [];
  const words = digits?.trim().split(" ") ?? [];
  const width = words[0]?.length ?? 0;
  if (![2, 4, 8, 16].includes(width) || words.some((word) => word.length !== width)) return undefined;
  const values = words.map((word) => (word.match(/../g) ?? []).map((byte) => Number.parseInt(byte, 16)));
  return { address: Number(`0x${address}`), values, text };
}

const bytesOf = ({ values }: Line, order: ByteOrder) =>
  values.flatMap((value) => (order === "big" ? value : value.toReversed()));

/** Values read the same on either kind of board, but the characters are in the order of memory. */
function byteOrderOf(lines: readonly Line[]): ByteOrder {
  const agrees = (line: Line, order: ByteOrder) => {
    const shown = bytesOf(line, order).map((byte) => (byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : "."));
    return shown.join("").trim() === line.text;
  };
  const telling = lines.find((line) => agrees(line, "big") !== agrees(line, "little"));
  return telling && agrees(telling, "big") ? "big" : "little";
}

/** Of several `md` commands at addresses far apart, the one that shows a signature, or else the longest. */
function chooseRange(lines: readonly Line[]): Line[] {
  const ranges: Line[][] = [];
  for (const line of lines.toSorted((a, b) => a.address - b.address)) {
    const range = ranges.at(-1) ?? [];
    const [first = -Infinity, last = -Infinity] = [range[0]?.address, range.at(-1)?.address];
    if (line.address - last > MAX_GAP || line.address - first > MAX_REGION_SIZE) ranges.push([line]);
    else range.push(line);
  }
  ranges.sort((a, b) => b.length - a.length);
  return ranges.find((range) => range.some(({ text }) => /DBGC|CGBD/.test(text))) ?? ranges[0] ?? [];
}

function textOf(log: ByteSource): string {
  if (log.size > MAX_LOG_SIZE) return "";
  const decode = (bytes: Uint8Array) => {
    try {
      return decodeTextFile(bytes).text;
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  };
  const start = readAt(log, 0, Math.min(log.size, 1 << 16));
  const controls = start.filter((byte) => byte < 0x08).length;
  if (controls > 0.6 * start.length || (controls > 0.01 * start.length && !decode(start))) return "";
  // A serial line gives a NUL when the board resets.
  const bytes = readAt(log);
  return decode(bytes) ?? decode(bytes.filter((byte) => byte !== 0)) ?? "";
}

/** Turns the `md` output in a serial log back into bytes. Nothing if the file has none. */
export function readSerialLog(log: ByteSource): ShownMemory | undefined {
  const all = textOf(log).split("\n");
  const lines = chooseRange(all.flatMap((line) => parseLine(line) ?? []));
  const [first, last] = [lines[0], lines.at(-1)];
  if (!first || !last) return undefined;
  const order = byteOrderOf(lines);
  const memory = new Uint8Array(last.address - first.address + 16 * 8);
  const gaps: [start: number, size: number][] = [];
  let end = 0;
  for (const line of lines) {
    const [offset, bytes] = [line.address - first.address, bytesOf(line, order)];
    if (offset > end) gaps.push([first.address + end, offset - end]);
    memory.set(bytes, offset);
    end = Math.max(end, offset + bytes.length);
  }
  const missing = gaps.reduce((sum, [, size]) => sum + size, 0);
  const warnings = gaps
    .slice(0, 1)
    .map(
      ([start]) => `the log lacks ${missing} bytes of \`md\` output, the first at 0x${hex(start)}; they read as zeros`,
    );
  return { source: sourceOf(memory.subarray(0, end), log.name), address: first.address, warnings };
}
