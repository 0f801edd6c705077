import type { ByteOrder } from "@dryboot/bytes";
import type { AccessSize, Device, Stateful, Storage } from "@dryboot/register-bus";
import { AmdCommandSet } from "./amd.ts";
import { type CommandSet, Die, type ParallelNorOptions } from "./die.ts";
import { IntelCommandSet } from "./intel.ts";

export interface ParallelNorState {
  readonly readyAt: number;
  readonly commands: unknown;
}

/** A parallel NOR chip on a bus. An access that is wider than its data lines takes several cycles. */
export class ParallelNorChip implements Device, Stateful<ParallelNorState> {
  readonly name: string;
  readonly size: number;
  readonly byteOrder: ByteOrder;
  readonly storage: Storage;
  /** Hears of every write cycle, after which reads may give something else. */
  onWrite: (() => void) | undefined;
  readonly #die: Die;
  readonly #commands: CommandSet;

  constructor(options: ParallelNorOptions) {
    this.storage = options.storage;
    this.name = options.storage.name;
    this.size = options.storage.size;
    this.#die = new Die(options);
    this.byteOrder = this.#die.byteOrder;
    this.#commands =
      options.part.commandSet === "amd" ? new AmdCommandSet(this.#die) : new IntelCommandSet(this.#die, options.locks);
  }

  /** Whether reads give the contents, rather than a status or an ID. Code can run from the chip only then. */
  get readsArray(): boolean {
    return this.#commands.readsArray;
  }

  read(offset: number, size: AccessSize): number {
    if (this.readsArray) return this.#die.readArray(offset, size);
    const { wordSize } = this.#die;
    const cycle = (at: number) => this.#commands.read(at) & (wordSize === 1 ? 0xff : 0xffff);
    if (size < wordSize) return (cycle(offset & ~1) >> this.#shift(offset & 1, 1, 2)) & 0xff;
    let value = 0;
    for (let i = 0; i < size; i += wordSize) value |= cycle(offset + i) << this.#shift(i, wordSize, size);
    return value >>> 0;
  }

  write(offset: number, size: AccessSize, value: number): void {
    const { wordSize } = this.#die;
    const mask = wordSize === 1 ? 0xff : 0xffff;
    if (size < wordSize) {
      // The chip has no byte enables: it takes the undriven half as ones.
      this.#commands.write(offset & ~1, ~((~value & 0xff) << this.#shift(offset & 1, 1, 2)) & mask);
    }
    for (let i = 0; i + wordSize <= size; i += wordSize) {
      this.#commands.write((offset + i) & -wordSize, (value >>> this.#shift(i, wordSize, size)) & mask);
    }
    this.onWrite?.();
  }

  readInto(offset: number, target: Uint8Array): void {
    if (this.readsArray) this.storage.readInto(offset, target);
    else for (let i = 0; i < target.length; i++) target[i] = this.read(offset + i, 1);
  }

  saveState(): ParallelNorState {
    return { readyAt: this.#die.ready.deadline, commands: this.#commands.saveState() };
  }

  restoreState({ readyAt, commands }: ParallelNorState): void {
    this.#die.ready.setAt(readyAt);
    this.#commands.restoreState(commands);
  }

  /** Where, in a value of `whole` bytes, lie the `part` bytes at `offset`. */
  #shift(offset: number, part: number, whole: number): number {
    return 8 * (this.byteOrder === "little" ? offset : whole - part - offset);
  }
}
