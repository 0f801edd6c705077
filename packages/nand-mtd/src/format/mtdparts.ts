import { hex } from "@dryboot/bytes";

/** One entry of `mtdparts`: `SIZE[@OFFSET][(NAME)][ro]`. */
export interface PartitionEntry {
  /** Nothing stands for `-`: all that is left. */
  readonly size: number | undefined;
  readonly offset: number | undefined;
  readonly name: string;
  /** False if the name was made up from the size and offset. */
  readonly named: boolean;
  readonly readOnly: boolean;
}

/** U-Boot has two readers of `mtdparts`: the `mtdparts` command's and the MTD core's, which also takes `KiB`. */
export type Dialect = "legacy" | "mtd";

const FAULTS = {
  legacy: {
    small: (size: number) => `partition size too small (${hex(size)})`,
    unclosed: "no closing ) found in partition name",
    unnamed: "empty partition name",
    afterRest: "no partitions allowed after a fill-up partition",
    stray: (char: string) => `unexpected character '${char}' at the end of partition`,
  },
  mtd: {
    small: (size: number) => `Minimum partition size 4kiB, ${size}B requested`,
    unclosed: "No closing ')' found in partition name",
    unnamed: "Empty partition name",
    afterRest: "No partitions allowed after a fill-up",
    stray: (char: string) => `Unexpected character '${char}' in mtdparts`,
  },
};

const MIN_SIZE = 4096;
const UNITS = "kmg";
const NOT_GIVEN = "f".repeat(16);

/** The number that starts a text, in C's notation, and what follows it. No digits give 0. */
export function takeNumber(text: string): [value: number, rest: string] {
  const [all = "", hexadecimal, octal] = /^(?:0[xX]([\da-fA-F]*)|0([0-7]*)|\d*)/.exec(text) ?? [];
  const radix = hexadecimal !== undefined ? 16 : octal !== undefined ? 8 : 10;
  return [Math.min(Number.parseInt(hexadecimal ?? all, radix) || 0, 2 ** 63), text.slice(all.length)];
}

function takeSize(text: string, dialect: Dialect): [value: number, rest: string] {
  const [value, rest] = takeNumber(text);
  const [unit] = (dialect === "mtd" ? /^[kmgKMG]i?B?/ : /^[kmgKMG]/).exec(rest) ?? [];
  return unit
    ? [value * 1024 ** (UNITS.indexOf(unit.charAt(0).toLowerCase()) + 1), rest.slice(unit.length)]
    : [value, rest];
}

function takeEntry(text: string, dialect: Dialect): [entry: PartitionEntry, rest: string] | string {
  const faults = FAULTS[dialect];
  let [size, rest] = text.startsWith("-") ? [undefined, text.slice(1)] : takeSize(text, dialect);
  if (size !== undefined && size < MIN_SIZE) return faults.small(size);
  let offset: number | undefined;
  if (rest.startsWith("@")) [offset, rest] = takeSize(rest.slice(1), dialect);
  const named = rest.startsWith("(");
  const close = named ? rest.indexOf(")") : -1;
  if (named && close <= 1) return close < 0 ? faults.unclosed : faults.unnamed;
  const field = (value?: number) => `0x${value === undefined ? NOT_GIVEN : hex(value, 8)}`;
  const name = named ? rest.slice(1, close) : `${field(size)}@${field(offset)}`.slice(0, 21);
  rest = rest.slice(close + 1);
  const readOnly = rest.startsWith("ro");
  if (readOnly) rest = rest.slice(2);
  if (rest.startsWith(",") && size === undefined) return faults.afterRest;
  if (/^[^,;]/.test(rest)) return faults.stray(rest.charAt(0));
  return [{ size, offset, name, named, readOnly }, rest.replace(/^,/, "")];
}

/** The entries of one device, up to a `;` or to a fault, which is given in U-Boot's words. */
export function takeEntries(
  text: string,
  dialect: Dialect,
): { entries: PartitionEntry[]; rest: string; fault?: string } {
  const entries: PartitionEntry[] = [];
  let rest = text;
  while (/^[^;]/.test(rest)) {
    const taken = takeEntry(rest, dialect);
    if (typeof taken === "string") return { entries, rest, fault: taken };
    entries.push(taken[0]);
    rest = taken[1];
  }
  return { entries, rest: rest.slice(1) };
}

export const withoutPrefix = (mtdparts: string): string => mtdparts.replace(/^mtdparts=/, "");

/** A size in the largest unit that divides it. */
export function formatEntrySize(size: number): string {
  const power = [3, 2, 1].find((candidate) => size % 1024 ** candidate === 0) ?? 0;
  return `${size / 1024 ** power}${UNITS.charAt(power - 1)}`;
}
