import { Spr } from "./sprs.ts";

/** The offset of each exception's handler. */
export const Vector = {
  "system reset": 0x100,
  "machine check": 0x200,
  "data storage": 0x300,
  "instruction storage": 0x400,
  "external interrupt": 0x500,
  alignment: 0x600,
  program: 0x700,
  "floating-point unavailable": 0x800,
  decrementer: 0x900,
  "system call": 0xc00,
  trace: 0xd00,
  "instruction TLB miss": 0x1000,
  "data load TLB miss": 0x1100,
  "data store TLB miss": 0x1200,
  "instruction breakpoint": 0x1300,
} as const;

export type ExceptionName = keyof typeof Vector;

/** An exception to be taken. Instructions throw it; it is no `Error`, as a stack trace would cost more than a TLB miss. */
export class Exception {
  readonly name: ExceptionName;
  /** What it adds to SRR1. */
  readonly cause: number;
  /** Other registers that it sets. */
  readonly sprs: readonly (readonly [number, number])[];
  /** For a person. */
  readonly detail: string | undefined;

  constructor(name: ExceptionName, cause = 0, sprs: Exception["sprs"] = [], detail?: string) {
    this.name = name;
    this.cause = cause;
    this.sprs = sprs;
    this.detail = detail;
  }
}

export const FLOATING_POINT_ENABLED = new Exception("program", 1 << 20, [], "a floating-point exception");
export const ILLEGAL = new Exception("program", 1 << 19, [], "an illegal instruction");
export const PRIVILEGED = new Exception("program", 1 << 18, [], "a privileged instruction");
export const TRAP = new Exception("program", 1 << 17, [], "a trap");

/** Causes, as DSISR gives them for data and SRR1 for instructions. */
export const Denied = {
  NO_EXECUTE: 1 << 28,
  PROTECTION: 1 << 27,
  DIRECT_STORE: 1 << 26,
  STORE: 1 << 25,
  EXTERNAL_CONTROL: 1 << 20,
} as const;

export const dataStorage = (address: number, cause: number): Exception =>
  new Exception("data storage", 0, [
    [Spr.dar, address],
    [Spr.dsisr, cause],
  ]);

/** DSISR gets a digest of the instruction, from which a handler can emulate it. */
export function alignment(address: number, word: number): Exception {
  const opcode =
    word >>> 26 === 31
      ? ((word & 0x6) << 14) | ((word & 0x40) << 8) | ((word & 0x780) << 3)
      : ((word >>> 12) & 0x4000) | ((word >>> 17) & 0x3c00);
  return new Exception("alignment", 0, [
    [Spr.dar, address],
    [Spr.dsisr, opcode | ((word >>> 16) & 0x3ff)],
  ]);
}
