import type { BlockHealth } from "@dryboot/nand-mtd";

/** `limit` is corrected, but with no bit to spare. */
export type BlockState = BlockHealth["state"] | "limit";

export interface Geometry {
  readonly pageSize: number;
  readonly oobSize: number;
  readonly blockPages: number;
  readonly blocks: number;
  /** A dump may end inside a block. */
  readonly pages: number;
}

export interface Block {
  readonly state: BlockState;
  readonly erases?: number;
}

/** The state of a page, from the flips in each of its steps. */
export function pageState({ data, stepFlips }: { data: Uint8Array; stepFlips: readonly number[] }): BlockState {
  if (stepFlips.includes(-1)) return "lost";
  if (stepFlips.some((flips) => flips > 0)) return "corrected";
  return data.every((byte) => byte === 0xff) ? "erased" : "good";
}
