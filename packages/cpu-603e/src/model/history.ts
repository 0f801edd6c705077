import { hex } from "@dryboot/bytes";
import type { Exception, ExceptionName } from "./exceptions.ts";
import { Cell } from "./layout.ts";
import type { Registers } from "./registers.ts";

export interface PastInstruction {
  readonly address: number;
  readonly word: number;
}

const LENGTH = 8;
/** So many exceptions in a row that get nowhere are taken as endless. */
const STREAK_LIMIT = 2000;
/** A handler that has run this long without a fault has got somewhere. */
const HANDLER_CYCLES = 1000;

/** These hold nothing up. */
const BETWEEN_INSTRUCTIONS = new Set<ExceptionName>(["external interrupt", "decrementer", "system call", "trace"]);

/** A run of exceptions that may turn out endless, and how it began. */
interface Streak {
  readonly first: Exception;
  readonly pc: number;
  readonly before: number[];
  count: number;
}

/** The last few instructions, and a watch for exceptions that never end. */
export class History {
  /** Pairs of an address and a word. */
  #ring = new Array<number>(2 * LENGTH + 1).fill(0);
  /** Exceptions with no `rfi` between them. */
  #nested: Streak | undefined;
  /** Exceptions at one place with the same registers. */
  #repeated: Streak | undefined;
  #lastCycle = 0;
  #lastDigest = 0;

  add(address: number, word: number): void {
    const count = this.#count;
    this.#ring[(count % LENGTH) * 2] = address;
    this.#ring[(count % LENGTH) * 2 + 1] = word;
    this.#ring[2 * LENGTH] = count === 2 * LENGTH - 1 ? LENGTH : count + 1;
  }

  get lastWord(): number {
    return this.#ring[((this.#count - 1) % LENGTH) * 2 + 1] ?? 0;
  }

  /** Oldest first. After an endless run of exceptions, those that led to the first one. */
  get instructions(): PastInstruction[] {
    const length = Math.min(this.#count, LENGTH);
    return Array.from({ length }, (_, i) => {
      const [address = 0, word = 0] = this.#ring.slice(((this.#count - length + i) % LENGTH) * 2);
      return { address: address >>> 0, word: word >>> 0 };
    });
  }

  noteReturn(): void {
    this.#nested = undefined;
  }

  noteProgress(): void {
    this.#nested = this.#repeated = undefined;
  }

  /** Returns a description once the exceptions are known to be endless. */
  noteException(exception: Exception, regs: Registers, cycle: number): string | undefined {
    if (BETWEEN_INSTRUCTIONS.has(exception.name)) return undefined;
    const pc = regs.get(Cell.PC);
    let digest = pc;
    for (let cell = 0; cell <= Cell.CTR; cell++) digest = Math.imul(digest, 0x01000193) ^ regs.get(cell);
    if (digest !== this.#lastDigest) this.#repeated = undefined;
    if (cycle - this.#lastCycle > HANDLER_CYCLES) this.#nested = undefined;
    [this.#lastDigest, this.#lastCycle] = [digest, cycle];

    const start = { first: exception, pc, before: this.#ring.slice(), count: 0 };
    this.#nested ??= start;
    this.#repeated ??= { ...start };
    const endless = [this.#nested, this.#repeated].find((streak) => ++streak.count >= STREAK_LIMIT);
    if (!endless) return undefined;
    this.#ring = endless.before;
    const { name, detail } = endless.first;
    return `endless exceptions: the first was ${name} at 0x${hex(endless.pc >>> 0, 8)}${detail ? ` (${detail})` : ""}`;
  }

  /** The last cell counts the pairs, so that a copy of the ring is whole. */
  get #count(): number {
    return this.#ring[2 * LENGTH] ?? 0;
  }
}
