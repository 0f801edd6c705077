import { hex, isFilledWith } from "@dryboot/bytes";
import type { Shell } from "@dryboot/ucmd-core";
import { sharedSector } from "../findings.ts";

/** Where the copies of the environment lie in a chip. */
export interface EnvironmentPlace {
  readonly offset: number;
  readonly redundantOffset?: number;
}

/** In NOR the flag of a redundant copy is no counter: a new copy is active, and then the old one is struck out. */
export const FLAG = { offset: 4, active: 1, obsolete: 0 } as const;

export const offsetsOf = ({ offset, redundantOffset }: EnvironmentPlace): number[] =>
  redundantOffset === undefined ? [offset] : [offset, redundantOffset];

export const asActive = (image: Uint8Array): Uint8Array => image.with(FLAG.offset, FLAG.active);

/** Tells of data after the environment in its sector, which a save has to erase and put back. */
export function noteRest(shell: Shell, rest: Uint8Array, offset: number): void {
  if (isFilledWith(rest, 0xff)) return;
  shell.report(sharedSector(`Saving the environment also erases the 0x${hex(rest.length)} bytes at 0x${hex(offset)}`));
}
