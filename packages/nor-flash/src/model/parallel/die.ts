import { type ByteOrder, readUint, writeUint } from "@dryboot/bytes";
import { type Alarm, type Clock, MICROSECOND, MILLISECOND, type Stateful, type Storage } from "@dryboot/register-bus";
import { type ParallelNorPart, type Sector, sectorAt } from "./parts.ts";
import { queryTable } from "./query-table.ts";

export interface ParallelNorOptions {
  readonly part: ParallelNorPart;
  /** The array. Its blank value is 0xff. */
  readonly storage: Storage;
  /** A byte for each block, 0xff when unlocked, for a part whose locks outlive the power. */
  readonly locks?: Storage;
  readonly clock: Clock;
  /** The data lines that are wired. The default is all that the part has. */
  readonly width?: 8 | 16;
  /** The processor's: commands go in the low half of a word as it sees it. The default is little. */
  readonly byteOrder?: ByteOrder;
}

/** The command interpreter of a chip. Values are as wide as the data bus. */
export interface CommandSet extends Stateful {
  /** What a read gives while `readsArray` is false. */
  read(offset: number): number;
  write(offset: number, value: number): void;
  readonly readsArray: boolean;
}

/** Words that wait to be programmed, as `[offset, value]`. */
export type Words = [number, number][];

/** What both command sets work on: the cells, the tables that name the chip, and the timer of the running operation. */
export class Die {
  readonly part: ParallelNorPart;
  readonly clock: Clock;
  readonly wordSize: 1 | 2;
  readonly byteOrder: ByteOrder;
  readonly ready: Alarm;
  readonly #storage: Storage;
  /** A 16-bit part counts in words even in byte mode, where the lowest address line only picks a half. */
  readonly #shift: number;
  readonly #bytes = new Uint8Array(4);
  #query: Uint8Array | undefined;

  constructor({
    part,
    storage,
    clock,
    width = part.widths.includes(16) ? 16 : 8,
    byteOrder = "little",
  }: ParallelNorOptions) {
    if (!part.widths.includes(width)) throw new RangeError(`${part.name} has no ${width}-bit mode`);
    this.part = part;
    this.clock = clock;
    this.wordSize = width === 8 ? 1 : 2;
    this.byteOrder = byteOrder;
    this.ready = clock.alarm(() => {});
    this.#storage = storage;
    this.#shift = part.widths.includes(16) ? 1 : 0;
  }

  get busy(): boolean {
    return this.ready.deadline !== Infinity;
  }

  /** The address that the command decoder sees. */
  wordAddress(offset: number): number {
    return offset >>> this.#shift;
  }

  sectorAt(offset: number): Sector {
    return sectorAt(this.part.regions, offset);
  }

  readArray(offset: number, size: number): number {
    this.#storage.readInto(offset, size === 4 ? this.#bytes : this.#bytes.subarray(0, size));
    return readUint(this.#bytes, 0, size, this.byteOrder);
  }

  readIdentifier(offset: number, lockStatus: number): number {
    const { manufacturer, device } = this.part;
    const words = { 0: manufacturer, 1: device[0], 2: lockStatus, 14: device[1], 15: device[2] };
    return words[(this.wordAddress(offset) & 0xff) as keyof typeof words] ?? 0;
  }

  readQuery(offset: number): number {
    this.#query ??= queryTable(this.part);
    return this.#query[this.wordAddress(offset) & 0xff] ?? 0;
  }

  /** Programs one word, or the contents of the write buffer, as one operation. */
  program(words: Words, buffered: boolean): void {
    const offsets = words.map(([offset]) => offset);
    const offset = Math.min(...offsets);
    const data = new Uint8Array(Math.max(...offsets) - offset + this.wordSize).fill(0xff);
    for (const [at, value] of words) writeUint(data, at - offset, this.wordSize, this.byteOrder, value);
    const [typical] = (buffered && this.part.bufferMicroseconds) || this.part.wordMicroseconds;
    this.#storage.operate({ kind: "program", offset, data, duration: this.work(typical * MICROSECOND) });
  }

  erase({ offset, size }: Sector): void {
    const duration = this.work(this.part.eraseMilliseconds[0] * MILLISECOND);
    this.#storage.operate({ kind: "erase", offset, length: size, duration });
  }

  /** Keeps the chip busy for so much longer. Returns the duration. */
  work(duration: number): number {
    this.ready.setAt((this.busy ? this.ready.deadline : this.clock.now) + duration);
    return duration;
  }
}
