import { type ByteSource, Random } from "@dryboot/bytes";
import { Pages, type SavedPages } from "./pages.ts";
import type { Stateful } from "./state.ts";

/** One step that a medium takes as a whole, and that a power cut can tear. */
export type StorageOperation = {
  readonly offset: number;
  /** How long the real part takes, in nanoseconds. The device advances the clock; this is for reports. */
  readonly duration: number;
  /** The offset as software knows it, for reports, where that differs: a NAND's storage also holds its OOB bytes. */
  readonly address?: number;
  /** The model's own records, such as a wear count. They are written whole, unless power fails before the operation. */
  readonly records?: { readonly offset: number; readonly data: Uint8Array };
} & (
  | {
      /** `write` replaces bytes (a sector, an EEPROM page); `program` only clears bits (a flash page). */
      readonly kind: "write" | "program";
      readonly data: Uint8Array;
    }
  | { readonly kind: "erase"; readonly length: number }
);

/** Where power fails, relative to an operation. `seed` decides what a torn operation leaves. */
export interface Cut {
  readonly when: "before" | "during" | "after";
  readonly seed: number;
}

export interface StorageWatcher {
  read?(offset: number, length: number): void;
  /** Sees each operation before it happens, and may cut the power. Its data is valid only during the call. */
  operate?(operation: StorageOperation): Cut | undefined;
  /** Sees each `patch`, which power cannot interrupt. */
  patch?(offset: number, data: Uint8Array): void;
}

/** Thrown through the board when power fails. Nothing but the owner of the board may catch it. */
export class PowerCut extends Error {
  override readonly name = "PowerCut";
}

export interface StorageOptions {
  readonly name: string;
  readonly size: number;
  /** What an erase leaves, and what lies past the end of `source`. The default is 0. */
  readonly blank?: number;
  /** The first contents. It is read on demand and never written. */
  readonly source?: ByteSource;
}

const PAGE_SIZE = 4096;

/** The bytes of a medium that outlive a reset: a sparse copy-on-write store over a lazily read source. */
export class Storage implements ByteSource, Stateful<SavedPages> {
  readonly name: string;
  readonly size: number;
  readonly blank: number;
  watcher: StorageWatcher | undefined;
  readonly #options: StorageOptions;
  readonly #pages: Pages;

  constructor(options: StorageOptions) {
    this.name = options.name;
    this.size = options.size;
    this.blank = options.blank ?? 0;
    this.#options = options;
    this.#pages = new Pages(PAGE_SIZE, this.blank, options.source);
  }

  readInto(offset: number, target: Uint8Array): void {
    this.#check(offset, target.length);
    this.watcher?.read?.(offset, target.length);
    this.#pages.readInto(offset, target);
  }

  /** Carries out an operation for the board. Every write that power can interrupt comes through here. */
  operate(operation: StorageOperation): void {
    const cut = this.watcher?.operate?.(operation);
    this.apply(operation, cut);
    if (cut) throw new PowerCut(`power cut ${cut.when} a ${this.name} ${operation.kind}`);
  }

  /** Leaves what an operation leaves, whole or cut, unseen by the watcher. */
  apply(operation: StorageOperation, cut?: Cut): void {
    const { offset } = operation;
    const length = operation.kind === "erase" ? operation.length : operation.data.length;
    this.#check(offset, length);
    if (cut?.when === "before") return;
    if (operation.records) this.#pages.write(operation.records.offset, operation.records.data);
    if (cut?.when === "during") {
      const old = this.#peek(offset, length);
      this.apply(operation);
      this.#pages.write(offset, tear(operation.kind, old, this.#peek(offset, length), new Random(cut.seed)));
    } else if (operation.kind === "erase") {
      this.#pages.fill(offset, length, this.blank);
    } else if (operation.kind === "write") {
      this.#pages.write(offset, operation.data);
    } else {
      const cells = this.#peek(offset, length);
      for (let i = 0; i < length; i++) cells[i] = (cells[i] ?? 0) & (operation.data[i] ?? 0);
      this.#pages.write(offset, cells);
    }
  }

  /** Sets bytes from outside the board: factory contents, a bit flip, a model's own bookkeeping. */
  patch(offset: number, data: Uint8Array): void {
    this.watcher?.patch?.(offset, data);
    this.apply({ kind: "write", offset, data, duration: 0 });
  }

  /** An independent copy that shares all bytes until either is written. It has no watcher. */
  fork(): Storage {
    const copy = new Storage(this.#options);
    copy.#pages.share(this.#pages);
    return copy;
  }

  /** Only what was written; the source is not included. */
  saveState(): SavedPages {
    return this.#pages.save();
  }

  restoreState(state: SavedPages): void {
    this.#pages.restore(state);
  }

  #peek(offset: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    this.#pages.readInto(offset, bytes);
    return bytes;
  }

  #check(offset: number, length: number): void {
    if (offset >= 0 && offset + length <= this.size) return;
    throw new RangeError(`${length} bytes at offset ${offset} are outside ${this.name} (${this.size} bytes)`);
  }
}

/** Flash cells move together, so any of the changing bits may have arrived. A sector keeps a new start, then noise. */
function tear(kind: StorageOperation["kind"], old: Uint8Array, wanted: Uint8Array, random: Random): Uint8Array {
  const torn = random.bytes(old.length);
  if (kind === "write") {
    // A long start could hold all that matters in the sector, and pass by luck.
    torn.set(wanted.subarray(0, random.below(Math.ceil(old.length / 8))));
    return torn;
  }
  return torn.map((arrived, i) => ((wanted[i] ?? 0) & arrived) | ((old[i] ?? 0) & ~arrived));
}
