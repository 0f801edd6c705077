import type { Core } from "../model/core.ts";
import { AA, OE, RC } from "./fields.ts";

export interface Encoding {
  /** A word is this instruction if `word & mask` is `bits`. */
  readonly bits: number;
  readonly mask: number;
  /** Bits that add a letter to the name. */
  readonly suffixes: readonly (readonly [bit: number, letter: string])[];
}

/** One row of the opcode table. */
export interface Instruction extends Encoding {
  readonly name: string;
  /** As the assembler writes them, such as `rD,d(rA)`. */
  readonly operands: string;
  readonly needs?: "supervisor" | "fpu";
  run(core: Core, word: number): void;
}

export const RECORD = [[RC, "."]] as const;
export const LINK = [[RC, "l"]] as const;
export const LINK_ABSOLUTE = [...LINK, [AA, "a"]] as const;

const form =
  (extendedBits: number) =>
  (primary: number, extended: number, suffixes: Encoding["suffixes"] = []): Encoding => ({
    bits: (primary << 26) | (extended << 1),
    mask: (63 << 26) | (((1 << extendedBits) - 1) << 1),
    suffixes,
  });

// The forms differ in the length of the extended opcode.
export const D = (primary: number, suffixes?: Encoding["suffixes"]): Encoding => form(0)(primary, 0, suffixes);
export const X = form(10);
export const XO = (extended: number): Encoding => form(9)(31, extended, [[OE, "o"], ...RECORD]);
export const A = (primary: number, extended: number): Encoding => form(5)(primary, extended, RECORD);

const row =
  (needs: Instruction["needs"]) =>
  (name: string, { bits, mask, suffixes }: Encoding, operands: string, run: Instruction["run"]): Instruction => ({
    name,
    bits,
    mask,
    suffixes,
    operands,
    needs,
    run,
  });

export const op = row(undefined);
export const supervisorOp = row("supervisor");
export const floatOp = row("fpu");
