import { hex } from "@dryboot/bytes";
import { parseWhole, type Shell } from "@dryboot/ucmd-core";
import type { FlashBank } from "../../driver/flash-bank.ts";
import type { Sector } from "../../model/parallel/parts.ts";

/** Neighbouring sectors of one bank. */
export interface SectorRun {
  readonly bank: FlashBank;
  readonly sectors: readonly Sector[];
}

export const bankAt = (banks: readonly FlashBank[], address: number): FlashBank | undefined =>
  banks.find(({ base, size }) => address >= base && address < base + size);

/** `BANK:FIRST[-LAST]`, all in decimal. */
export function parseSectors(banks: readonly FlashBank[], text: string): SectorRun | undefined {
  const [, bankText = "", firstText = "", lastText = firstText] = /^([^:]*):([^-]*)(?:-(.*))?$/.exec(text) ?? [];
  const [number = 0, first = -1, last = -1] = [bankText, firstText, lastText].map((part) => parseWhole(part, 10));
  const bank = banks[number - 1];
  if (!bank || first < 0 || last < first || last >= bank.sectors.length) return undefined;
  return { bank, sectors: bank.sectors.slice(first, last + 1) };
}

/** `START END`, or `START +LENGTH`, which goes on to the end of a sector. Prints what is wrong. */
export function parseAddresses(shell: Shell, banks: readonly FlashBank[], startText: string, endText: string) {
  const [first, given] = [parseWhole(startText, 16), parseWhole(endText.replace(/^\+/, ""), 16)];
  if (first !== undefined && given !== undefined) {
    if (!endText.startsWith("+")) return { first, last: given };
    const end = BigInt.asUintN(shell.board.wordBits, BigInt(first) + BigInt(given) - 1n);
    const bank = bankAt(banks, Number(end));
    const [sector] = bank?.sectorsIn(Number(end) - bank.base, 1) ?? [];
    if (bank && sector) return { first, last: bank.base + sector.offset + sector.size - 1 };
    shell.print(`Error: end address (0x${hex(end, 8)}) not in flash!\n`);
  }
  shell.print("Bad address format\n");
  return undefined;
}

/** The sectors from one address to another, or U-Boot's complaint. A range may run on into the next bank. */
export function sectorsBetween(banks: readonly FlashBank[], first: number, last: number): SectorRun[] | string {
  const runs: SectorRun[] = [];
  let next = first;
  for (const bank of banks) {
    if (next > last) break;
    const { base, size, sectors } = bank;
    const from = sectors.findIndex(({ offset }) => base + offset === next);
    const to = sectors.findIndex((sector) => base + sector.offset + sector.size - 1 === last);
    if (from >= 0) {
      if (to < 0 && last < base + size) return "Error: end address not on sector boundary\n";
      runs.push({ bank, sectors: sectors.slice(from, to < 0 ? undefined : to + 1) });
      next = to < 0 ? base + size : last + 1;
    } else if (next >= base && next < base + size - 1) {
      return "Error: start address not on sector boundary\n";
    } else if (to >= 0) {
      return "Error: cannot span across banks when they are mapped in reverse order\n";
    }
  }
  return runs.length > 0 ? runs : "Error: start and/or end address not on sector boundary\n";
}
