import { LockBit } from "../format/nand-protocol.ts";

/** A chip's block locking. It holds one range, so each unlock replaces the last. */
export class BlockLock {
  #range = { first: 0, last: -1, inverted: false };
  #tight = false;

  constructor(locked: boolean) {
    this.#range.inverted = !locked;
  }

  isLocked(block: number): boolean {
    const { first, last, inverted } = this.#range;
    return (block >= first && block <= last) === inverted;
  }

  status(block: number): number {
    return (this.#tight ? LockBit.tight : LockBit.notTight) | (this.isLocked(block) ? 0 : LockBit.unlocked);
  }

  /** Unlocks these blocks and locks the others, or with `inverted` the other way round. */
  unlock(first: number, last: number, inverted: boolean): void {
    if (!this.#tight) this.#range = { first, last, inverted };
  }

  lock(): void {
    this.unlock(0, -1, false);
  }

  /** Freezes the locks as they are, until the power is cycled. */
  tighten(): void {
    this.#tight = true;
  }
}
