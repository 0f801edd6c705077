import { readUint, writeUint } from "@dryboot/bytes";
import type { AccessSize, Device } from "./device.ts";
import { type Load, Origins, type Span } from "./origins.ts";
import { Pages, type SavedPages } from "./pages.ts";
import type { Stateful } from "./state.ts";

export interface RamOptions {
  readonly name?: string;
  readonly size: number;
  /** Keeps the bytes in this array, for a processor that reaches them directly. Without it, RAM is sparse. */
  readonly backing?: Uint8Array;
}

export interface RamState {
  readonly pages: SavedPages;
  readonly spans: Span[];
}

const PAGE_SIZE = 0x10000;

/** Memory that starts as zeros, costs only what is written, and knows where its bytes came from. */
export class Ram implements Device, Stateful<RamState> {
  readonly name: string;
  readonly size: number;
  /** Only a convention for `read` and `write`: bytes stay at their addresses under any master. */
  readonly byteOrder = "little";
  readonly backing: Uint8Array | undefined;
  /** Hears of every write through this object, so that a processor can drop code it translated. */
  onWrite: ((offset: number, length: number) => void) | undefined;
  readonly #pages = new Pages(PAGE_SIZE, 0);
  readonly #origins = new Origins();
  readonly #word = new Uint8Array(4);

  constructor({ name = "ram", size, backing }: RamOptions) {
    this.name = name;
    this.size = size;
    this.backing = backing;
  }

  read(offset: number, size: AccessSize): number {
    this.readInto(offset, this.#word.subarray(0, size));
    return readUint(this.#word, 0, size, this.byteOrder);
  }

  write(offset: number, size: AccessSize, value: number): void {
    writeUint(this.#word, 0, size, this.byteOrder, value);
    this.writeBytes(offset, this.#word.subarray(0, size));
  }

  readInto(offset: number, target: Uint8Array): void {
    if (this.backing) target.set(this.backing.subarray(offset, offset + target.length));
    else this.#pages.readInto(offset, target);
  }

  writeBytes(offset: number, bytes: Uint8Array, load?: Load): void {
    if (this.backing) this.backing.set(bytes, offset);
    else this.#pages.write(offset, bytes);
    this.#origins.record(offset, offset + bytes.length, load);
    this.onWrite?.(offset, bytes.length);
  }

  lend(offset: number, length: number): Uint8Array {
    return this.backing ? this.backing.subarray(offset, offset + length) : this.#pages.lend(offset, length);
  }

  spans(offset: number, length: number): Span[] {
    return this.#origins.within(offset, offset + length);
  }

  saveState(): RamState {
    if (this.backing) this.#pages.write(0, this.backing);
    const pages = this.#pages.save();
    if (this.backing) this.#pages.restore([]);
    return { pages, spans: [...this.#origins.spans] };
  }

  restoreState({ pages, spans }: RamState): void {
    this.#pages.restore(pages);
    this.#origins.spans = [...spans];
    if (this.backing) {
      this.#pages.readInto(0, this.backing);
      this.#pages.restore([]);
    }
    this.onWrite?.(0, this.size);
  }
}
