import { hex } from "@dryboot/bytes";
import type { Shell } from "@dryboot/ucmd-core";
import type { FlashBank } from "../../driver/flash-bank.ts";
import { notErased, writeProtected } from "../../findings.ts";
import { bankAt, type SectorRun, sectorsBetween } from "./ranges.ts";

// Each of these prints what U-Boot prints, and returns whether it succeeded.

const COUNTDOWN_STEPS = 45;

const countOf = (runs: readonly SectorRun[]) => runs.reduce((count, { sectors }) => count + sectors.length, 0);

export function eraseSectors(shell: Shell, { bank, sectors }: SectorRun): boolean {
  const kept = sectors.filter((sector) => bank.isProtected(sector));
  shell.print(kept[0] ? `- Warning: ${kept.length} protected sectors will not be erased!\n` : "\n");
  if (kept[0]) {
    const from = hex(bank.base + kept[0].offset);
    shell.report(writeProtected(`${kept.length} protected sectors, the first at 0x${from}, keep their contents`));
  }
  let succeeded = true;
  for (const sector of sectors) {
    if (shell.interrupted()) {
      shell.print("\n");
      return false;
    }
    if (bank.isProtected(sector)) continue;
    if (bank.erase(sector)) shell.print(".");
    else succeeded = false;
  }
  shell.print(" done\n");
  return succeeded;
}

export function eraseRange(shell: Shell, banks: readonly FlashBank[], first: number, last: number): boolean {
  const runs = sectorsBetween(banks, first, last);
  if (typeof runs === "string") shell.print(runs);
  if (typeof runs === "string" || !runs.every((run) => eraseSectors(shell, run))) return false;
  shell.print(`Erased ${countOf(runs)} sectors\n`);
  return true;
}

/** Only a chip with locks of its own shows progress. */
export function protectSectors(shell: Shell, runs: readonly SectorRun[], on: boolean): void {
  for (const { bank, sectors } of runs) {
    for (const sector of sectors) bank.protect(sector, on);
    if (bank.identity.locks) shell.print(".".repeat(sectors.length));
  }
  if (runs.some(({ bank }) => bank.identity.locks)) shell.print(" done\n");
}

export function protectRange(shell: Shell, banks: readonly FlashBank[], first: number, last: number, on: boolean) {
  const runs = sectorsBetween(banks, first, last);
  if (typeof runs === "string") {
    shell.print(runs);
    return false;
  }
  protectSectors(shell, runs, on);
  shell.print(`${on ? "" : "Un-"}Protected ${countOf(runs)} sectors\n`);
  return true;
}

/** Prints `9....8....` down to 1 over the course of a write. */
function countdown(shell: Shell, length: number): ((bytes: number) => void) | undefined {
  if (length < COUNTDOWN_STEPS) return undefined;
  let [step, credit] = [COUNTDOWN_STEPS, 0];
  return (bytes) => {
    credit -= bytes;
    if (credit > 0) return;
    shell.print(step % 5 === 0 ? String(step / 5) : ".");
    step--;
    credit += Math.ceil(length / COUNTDOWN_STEPS);
  };
}

/** `read` gives the bytes, and is called only once the range is known to be in flash. */
export function writeRange(
  shell: Shell,
  banks: readonly FlashBank[],
  address: number,
  length: number,
  read: () => Uint8Array,
): boolean {
  const fail = (text: string) => {
    shell.print(`${text}\n`);
    return false;
  };
  const pieces: { bank: FlashBank; offset: number; start: number; size: number }[] = [];
  for (let start = 0; start < length; ) {
    const bank = bankAt(banks, address + start);
    if (!bank) return fail("Outside available Flash");
    const offset = address + start - bank.base;
    const size = Math.min(length - start, bank.size - offset);
    pieces.push({ bank, offset, start, size });
    start += size;
  }
  for (const { bank, offset, size } of pieces) {
    const barred = bank.sectorsIn(offset, size).find((sector) => bank.isProtected(sector));
    if (!barred) continue;
    shell.report(writeProtected(`The sector at 0x${hex(bank.base + barred.offset)} is protected`));
    return fail("Can't write to protected Flash sectors");
  }
  const data = pieces.length > 0 ? read() : new Uint8Array();
  for (const { bank, offset, start, size } of pieces) {
    const fault = bank.write(
      offset,
      data.subarray(start, start + size),
      bank.countdown ? countdown(shell, size) : undefined,
    );
    if (!fault) continue;
    if (fault.reason === "timeout") return fail("Timeout writing to Flash");
    const message = `The write stopped at 0x${hex(bank.base + fault.offset)}, which is not erased`;
    shell.report(notErased(message, "Erase the sectors first, with `erase ADDRESS +$filesize`."));
    return fail("Flash not Erased");
  }
  return true;
}
