import { readAt } from "@dryboot/bytes";
import { MICROSECOND, MILLISECOND, type Stateful, type Storage } from "@dryboot/register-bus";
import type { Die } from "./die.ts";

const LOCKED = 1;
const LOCKED_DOWN = 2;

/** The locks of an Intel chip's blocks. */
export class BlockLocks implements Stateful<[number, number][]> {
  readonly #die: Die;
  readonly #cells: Storage | undefined;
  /** The volatile locks that have changed since power-on. */
  #changed = new Map<number, number>();

  constructor(die: Die, cells: Storage | undefined) {
    if (die.part.locks === "persistent" && !cells) throw new RangeError(`${die.part.name} needs storage for its locks`);
    this.#die = die;
    this.#cells = die.part.locks === "persistent" ? cells : undefined;
  }

  /** As the identifier mode shows it: bit 0 for locked, bit 1 for locked down. */
  status(block: number): number {
    if (this.#cells) return readAt(this.#cells, block, 1)[0] === 0xff ? 0 : LOCKED;
    return this.#die.part.locks ? (this.#changed.get(block) ?? LOCKED) : 0;
  }

  lock(block: number, down: boolean): void {
    if (this.#cells) {
      const duration = this.#die.work(64 * MICROSECOND);
      this.#cells.operate({ kind: "program", offset: block, data: Uint8Array.of(0), duration });
    } else {
      this.#changed.set(block, this.status(block) | LOCKED | (down ? LOCKED_DOWN : 0));
    }
  }

  /** Locks that are flash cells are erased together. A locked-down block stays so until a reset, as WP# is low. */
  unlock(block: number): void {
    if (this.#cells) {
      const duration = this.#die.work(500 * MILLISECOND);
      this.#cells.operate({ kind: "erase", offset: 0, length: this.#cells.size, duration });
    } else if (!(this.status(block) & LOCKED_DOWN)) {
      this.#changed.set(block, 0);
    }
  }

  saveState(): [number, number][] {
    return [...this.#changed];
  }

  restoreState(changed: [number, number][]): void {
    this.#changed = new Map(changed);
  }
}
