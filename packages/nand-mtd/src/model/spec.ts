import { MICROSECOND, MILLISECOND } from "@dryboot/register-bus";
import type { ChipGeometry } from "../format/nand-id.ts";
import type { FaultPlan } from "./faults.ts";

/** In nanoseconds. */
export interface NandTiming {
  /** tR: from the array into the page register. */
  readonly read: number;
  /** tPROG */
  readonly program: number;
  /** tBERS */
  readonly erase: number;
  /** tRC and tWC: one byte or word on the bus. */
  readonly cycle: number;
}

/** A NAND device: one chip, or several alike that share a bus. */
export interface NandSpec extends ChipGeometry {
  readonly chips?: number;
  /** The answer to READ ID. The default is made from the geometry. */
  readonly id?: readonly number[];
  /** Whether it has an ONFI parameter page. By default a large-page chip has one. */
  readonly onfi?: boolean;
  /** NOP: how often a page may be programmed between erases. The default is 4. */
  readonly partialPrograms?: number;
  /** Fails any second program of a page that does not fill a later sub-page, as U-Boot's sandbox does. */
  readonly refusesRewrites?: boolean;
  /** Block locking at power-on: `locked` is LOCKPRE tied high, and `none` a chip without the commands. */
  readonly lock?: "none" | "unlocked" | "locked";
  readonly timing?: Partial<NandTiming>;
  readonly faults?: FaultPlan;
}

/** Typical of SLC parts. */
const DEFAULT_TIMING: NandTiming = {
  read: 25 * MICROSECOND,
  program: 200 * MICROSECOND,
  erase: 2 * MILLISECOND,
  cycle: 25,
};

export const timingOf = (spec: NandSpec): NandTiming => ({ ...DEFAULT_TIMING, ...spec.timing });

export const partialProgramsOf = (spec: NandSpec): number => spec.partialPrograms ?? 4;

/** The erase blocks of all its chips. */
export const totalBlocks = (spec: NandSpec): number => spec.blocks * (spec.chips ?? 1);
