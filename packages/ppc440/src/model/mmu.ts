import { formatSize, hex } from "@dryboot/bytes";
import {
  type AccessSize,
  type Address,
  type Bus,
  BusError,
  type Load,
  type Report,
  type Span,
  type Stateful,
} from "@dryboot/register-bus";
import { tlbMiss } from "../findings.ts";

/** A page: 32-bit addresses from `virtual` reach the 36-bit bus from `physical`. */
export interface TlbEntry {
  readonly virtual: number;
  readonly physical: number;
  readonly size: number;
  readonly readOnly?: boolean;
}

const TLB_ENTRIES = 64;

/** Largest first. */
export const PAGE_SIZES = [28, 24, 20, 18, 16, 14, 12, 10].map((bits) => 2 ** bits);

/** The core's view of the bus. The 440 has no real mode, so every access needs a TLB entry. */
export class Mmu implements Bus, Stateful<TlbEntry[]> {
  readonly byteOrder = "big";
  readonly #bus: Bus;
  readonly #report: Report | undefined;
  #entries: TlbEntry[] = [];

  constructor(bus: Bus, report?: Report) {
    this.#bus = bus;
    this.#report = report;
  }

  get entries(): readonly TlbEntry[] {
    return this.#entries;
  }

  /** Fills the next free entry. One that the hardware could not hold, or that overlaps another, is a `RangeError`. */
  add(entry: TlbEntry): void {
    const { virtual, physical, size } = entry;
    const refuse = (reason: string) => new RangeError(`the TLB entry for 0x${hex(virtual)} ${reason}`);
    if (!PAGE_SIZES.includes(size)) throw refuse(`needs one of the sizes ${PAGE_SIZES.map(formatSize).join(", ")}`);
    if (virtual % size || physical % size) throw refuse("needs addresses that are multiples of its size");
    if (virtual >= 2 ** 32 || physical >= 2 ** 36) throw refuse("needs a 32-bit virtual and a 36-bit physical address");
    const other = this.#entries.find((one) => one.virtual < virtual + size && virtual < one.virtual + one.size);
    if (other) throw refuse(`overlaps that for 0x${hex(other.virtual)}`);
    if (this.#entries.length === TLB_ENTRIES) throw refuse(`does not fit: all ${TLB_ENTRIES} are taken`);
    this.#entries.push({ ...entry });
  }

  translate(address: number): number | undefined {
    const entry = this.#entryAt(address);
    return entry && entry.physical + address - entry.virtual;
  }

  read(address: Address, size: AccessSize): number {
    if (this.#withinPage(address, size)) return this.#bus.read(this.#physical(Number(address), "read"), size);
    let value = 0;
    for (let i = 0; i < size; i++) value = value * 256 + this.read(Number(address) + i, 1);
    return value;
  }

  write(address: Address, size: AccessSize, value: number): void {
    if (this.#withinPage(address, size)) this.#bus.write(this.#physical(Number(address), "write"), size, value);
    else for (let i = 0; i < size; i++) this.write(Number(address) + i, 1, value >>> (8 * (size - 1 - i)));
  }

  readInto(address: Address, target: Uint8Array): void {
    for (const [at, from, to] of this.#pieces(Number(address), target.length)) {
      this.#bus.readInto(this.#physical(at, "read"), target.subarray(from, to));
    }
  }

  writeBytes(address: Address, bytes: Uint8Array, load?: Load): void {
    for (const [at, from, to] of this.#pieces(Number(address), bytes.length)) {
      this.#bus.writeBytes(this.#physical(at, "write"), bytes.subarray(from, to), load);
    }
  }

  reach(address: Address, length: number): number {
    for (const [at, from, to] of this.#pieces(Number(address), length)) {
      const physical = this.translate(at);
      const reached = physical === undefined ? 0 : this.#bus.reach(physical, to - from);
      if (reached < to - from) return from + reached;
    }
    return length;
  }

  spans(address: number, length: number): Span[] {
    const spans: Span[] = [];
    for (const { virtual, physical, size } of this.#entries.toSorted((a, b) => a.virtual - b.virtual)) {
      const [from, to] = [Math.max(virtual, address), Math.min(virtual + size, address + length)];
      const shift = physical - virtual;
      for (const span of from < to ? this.#bus.spans(from + shift, to - from) : []) {
        // A load that crosses pages is still one load.
        const before = spans.at(-1);
        const joins = before?.end === span.start - shift && before.load === span.load;
        if (joins) spans.pop();
        spans.push({ ...span, start: joins ? before.start : span.start - shift, end: span.end - shift });
      }
    }
    return spans;
  }

  saveState(): TlbEntry[] {
    return [...this.#entries];
  }

  restoreState(entries: TlbEntry[]): void {
    this.#entries = [...entries];
  }

  #entryAt(address: number): TlbEntry | undefined {
    return this.#entries.find(({ virtual, size }) => address >= virtual && address < virtual + size);
  }

  #withinPage(address: Address, size: number): boolean {
    return size === 1 || this.#entryAt(Number(address)) === this.#entryAt(Number(address) + size - 1);
  }

  /** A range, cut at the ends of pages. What no page holds is the last piece. */
  *#pieces(address: number, length: number): Generator<[at: number, from: number, to: number]> {
    for (let from = 0; from < length; ) {
      const entry = this.#entryAt(address + from);
      const to = entry ? Math.min(length, entry.virtual + entry.size - address) : length;
      yield [address + from, from, to];
      from = to;
    }
  }

  #physical(address: number, access: "read" | "write"): number {
    const entry = this.#entryAt(address);
    if (entry && !(entry.readOnly && access === "write")) return entry.physical + address - entry.virtual;
    this.#report?.(
      tlbMiss(entry ? `The page at 0x${hex(address)} is read-only` : `No TLB entry maps 0x${hex(address)}`),
    );
    throw new BusError(address, access);
  }
}
