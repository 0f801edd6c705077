import { Access, MAX_SPAN, MODES, PAGE_MASK, PAGE_SLOTS, pageTable, windowCell } from "./layout.ts";
import { Msr } from "./registers.ts";

export const modeOf = (msr: number): number => (msr & Msr.PR ? 4 : 0) | ((msr & (Msr.IR | Msr.DR)) >> 4);

const slotOf = (mode: number, access: Access, address: number) =>
  (pageTable(mode, access) >> 2) + ((address >>> 12) & (PAGE_SLOTS - 1)) * 2;

/**
 * Remembers what the MMU said of recently used pages, for the interpreter and for translated code. It is no part of
 * the chip, and forgetting is always safe. A tag is the last address of a page, so zero is an empty slot.
 */
export class PageCache {
  readonly #cells: Int32Array;
  /** The slots in use, by segment. */
  readonly #filled = Array.from({ length: 16 }, () => new Set<number>());

  constructor(buffer: ArrayBuffer) {
    this.#cells = new Int32Array(buffer, 0, pageTable(MODES, Access.LOAD) >> 2);
  }

  /** The value kept for the page, or 0 if there is none or the `size` bytes run into the next page. */
  find(mode: number, access: Access, address: number, size: number): number {
    const slot = slotOf(mode, access, address);
    return this.#cells[slot] === ((address + size - 1) | PAGE_MASK) ? (this.#cells[slot + 1] ?? 0) : 0;
  }

  /** For data, `value` is what to add to an address to find its byte. For code, it is the page's entry table. */
  keep(mode: number, access: Access, address: number, value: number): void {
    const slot = slotOf(mode, access, address);
    this.#cells[slot] = address | PAGE_MASK;
    this.#cells[slot + 1] = value;
    this.#filled[address >>> 28]?.add(slot);
  }

  hasWindow(mode: number, segment: number): boolean {
    return this.#cells[windowCell(mode, segment) >> 2] !== 0;
  }

  /** It lasts until `forgetAll`, so it must not rest on the TLB or on a segment register. */
  keepWindow(mode: number, segment: number, length: number): void {
    this.#cells[windowCell(mode, segment) >> 2] = Math.max(0, length - MAX_SPAN);
  }

  /** Forgets a page at this place in every segment. */
  forgetPage(address: number): void {
    for (let mode = 0; mode < MODES; mode++) {
      for (let access = 0; access < 3; access++) this.#cells[slotOf(mode, access as Access, address)] = 0;
    }
  }

  forgetSegment(segment: number): void {
    const slots = this.#filled[segment];
    if (!slots?.size) return;
    for (const slot of slots) this.#cells[slot] = 0;
    slots.clear();
  }

  forgetAll(): void {
    for (let segment = 0; segment < 16; segment++) this.forgetSegment(segment);
    this.#cells.fill(0, windowCell(0, 0) >> 2, windowCell(MODES, 0) >> 2);
  }

  /** Forgets every data slot that leads to the page of memory at `offset`. */
  forgetDataAt(offset: number): void {
    const cells = this.#cells;
    for (const slots of this.#filled) {
      for (const slot of slots) {
        if ((((cells[slot] ?? 0) + (cells[slot + 1] ?? 0)) | 0) === (offset | PAGE_MASK)) cells[slot] = 0;
      }
    }
  }
}
