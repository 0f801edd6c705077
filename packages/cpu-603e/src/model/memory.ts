import { hex, readUint } from "@dryboot/bytes";
import { type AccessSize, BusError } from "@dryboot/register-bus";
import { CacheLines } from "./cache-lines.ts";
import type { CodePage } from "./code-pages.ts";
import type { Core } from "./core.ts";
import { alignment, Exception } from "./exceptions.ts";
import { Access, LINE_SIZE, PAGE_MASK, PAGE_SIZE, RAM } from "./layout.ts";
import { BLOCK_SIZE, type Translation } from "./mmu.ts";
import { Msr } from "./registers.ts";
import { Hid0, Spr } from "./sprs.ts";

export interface Watchpoint {
  readonly address: number;
  readonly length: number;
  readonly on: "read" | "write" | "access";
}

/** Thrown in place of an access that a watchpoint covers. */
export class WatchpointHit {
  readonly watchpoint: Watchpoint;

  constructor(watchpoint: Watchpoint) {
    this.watchpoint = watchpoint;
  }
}

/** SRR1's mark of a bus cycle that ended in error. */
const TRANSFER_ERROR = 1 << 18;

function machineCheck(error: unknown): unknown {
  if (!(error instanceof BusError)) return error;
  const detail = `nothing answers a ${error.access} at 0x${hex(error.address, 8)}`;
  return new Exception("machine check", TRANSFER_ERROR, [], detail);
}

/** Loads, stores and fetches by effective address. RAM is reached directly, and everything else through the bus. */
export class Memory {
  readonly lines: CacheLines;
  readonly bytes: Uint8Array;
  watchpoints: readonly Watchpoint[] = [];
  /** While set, it gets the first value of each byte that a store changes, by offset. */
  journal: Map<number, number> | undefined;
  readonly #core: Core;
  readonly #view: DataView;
  readonly #word = new Uint8Array(4);

  constructor(core: Core, buffer: ArrayBuffer) {
    this.#core = core;
    this.#view = new DataView(buffer);
    this.bytes = new Uint8Array(buffer);
    this.lines = new CacheLines(this.bytes);
  }

  /** Bytes and halfwords are zero-extended. */
  load(address: number, size: AccessSize): number {
    const core = this.#core;
    const shift = core.pages.find(core.mode, Access.LOAD, address, size);
    return shift === 0 ? this.#loadSlowly(address, size) : this.#get((address + shift) | 0, size);
  }

  store(address: number, size: AccessSize, value: number): void {
    const core = this.#core;
    const shift = core.pages.find(core.mode, Access.STORE, address, size);
    if (shift === 0) this.#storeSlowly(address, size, value);
    else this.#put((address + shift) | 0, size, value);
  }

  translate(address: number, access: Access): Translation {
    const found = this.#core.mmu.translate(address, access, this.#core.msr);
    if (found instanceof Exception) throw found;
    return found;
  }

  codePage(address: number): CodePage {
    const { pages, code, mode } = this.#core;
    const known = code.withTable(pages.find(mode, Access.FETCH, address, 1));
    if (known) return known;
    const physical = this.translate(address, Access.FETCH).physical & ~PAGE_MASK;
    const page = code.open(address & ~PAGE_MASK, physical, mode, this.#inRam(physical));
    pages.keep(mode, Access.FETCH, address, page.table);
    return page;
  }

  fetch(page: CodePage, address: number): number {
    if (page.offset !== undefined) return this.#view.getInt32(page.offset + (address & PAGE_MASK));
    try {
      this.#core.bus.readInto((page.physical | (address & PAGE_MASK)) >>> 0, this.#word);
    } catch (error) {
      throw machineCheck(error);
    }
    return readUint(this.#word, 0, 4, "big") | 0;
  }

  /** Whether every word of a page can be fetched. */
  isWhole({ offset, physical }: CodePage): boolean {
    return offset !== undefined || this.#core.bus.reach(physical >>> 0, PAGE_SIZE) === PAGE_SIZE;
  }

  /** `dcbz`. */
  zeroLine(address: number, word: number): void {
    const line = address & -LINE_SIZE;
    const { physical, cached } = this.translate(line, Access.STORE);
    if (!cached) throw alignment(address, word);
    const cacheOn = this.#core.sprs.get(Spr.hid0) & Hid0.DCE;
    if (cacheOn && this.locate(physical) === undefined) this.lines.allocate(physical);
    for (let i = 0; i < LINE_SIZE; i += 4) this.store((line + i) | 0, 4, 0);
  }

  /** The offset of a physical address's byte, unless it belongs to a device. */
  locate(physical: number): number | undefined {
    return this.#inRam(physical) ?? this.lines.find(physical);
  }

  /** The first segment that has a window in the present mode. */
  findWindow(): number | undefined {
    for (let segment = 0; segment < 16; segment++) if (this.#openWindow(segment)) return segment;
    return undefined;
  }

  #openWindow(segment: number): boolean {
    const { pages, mmu, mode, msr } = this.#core;
    if (pages.hasWindow(mode, segment) || this.watchpoints.length > 0) return pages.hasWindow(mode, segment);
    const shows = (offset: number) => {
      const physical = mmu.translateWithoutPages((segment << 28) | offset, msr);
      return physical !== undefined && this.#inRam(physical) === RAM + offset;
    };
    let length = 0;
    while (length < 1 << 28 && shows(length) && shows(length + BLOCK_SIZE - 1)) length += BLOCK_SIZE;
    pages.keepWindow(mode, segment, length);
    return length > 0;
  }

  #inRam(physical: number): number | undefined {
    const offset = this.#core.ramOffset((physical & ~PAGE_MASK) >>> 0);
    return offset === undefined ? undefined : RAM + offset + (physical & PAGE_MASK);
  }

  #get(offset: number, size: AccessSize): number {
    const view = this.#view;
    return size === 4 ? view.getInt32(offset) : size === 2 ? view.getUint16(offset) : view.getUint8(offset);
  }

  #put(offset: number, size: AccessSize, value: number): void {
    const { journal } = this;
    for (let i = offset; journal && i < offset + size; i++) if (!journal.has(i)) journal.set(i, this.#get(i, 1));
    if (size === 4) this.#view.setInt32(offset, value);
    else if (size === 2) this.#view.setInt16(offset, value);
    else this.#view.setInt8(offset, value);
  }

  #loadSlowly(address: number, size: AccessSize): number {
    const { physical } = this.#reach(address, size, Access.LOAD);
    const offset = this.locate(physical);
    if (this.#mustSplit(physical, size, offset)) {
      let value = 0;
      for (let i = 0; i < size; i++) value = (value << 8) | this.load(this.#byteOf(address, size, i), 1);
      return value;
    }
    if (offset !== undefined) {
      this.#remember(address, Access.LOAD, offset);
      return this.#get(offset, size);
    }
    this.#core.beforeDevice("read");
    try {
      return this.#core.bus.read(physical >>> 0, size) | 0;
    } catch (error) {
      throw machineCheck(error);
    }
  }

  #storeSlowly(address: number, size: AccessSize, value: number): void {
    const { code, bus } = this.#core;
    const { physical, cached } = this.#reach(address, size, Access.STORE);
    const offset = this.locate(physical);
    if (this.#mustSplit(physical, size, offset)) {
      for (let i = 0; i < size; i++) this.store(this.#byteOf(address, size, i), 1, value >> (8 * (size - 1 - i)));
    } else if (offset !== undefined) {
      this.#put(offset, size, value);
      code.ramWritten(offset, size);
      // A translated `dcbz` relies on uncached pages being left out.
      if (cached && !code.holdsCode(offset)) this.#remember(address, Access.STORE, offset);
    } else {
      this.#core.beforeDevice("write");
      code.deviceWritten(physical);
      try {
        bus.write(physical >>> 0, size, value);
      } catch (error) {
        throw machineCheck(error);
      }
    }
  }

  /** Where an access leads, if all of it may go ahead. */
  #reach(address: number, size: AccessSize, access: Access): Translation {
    for (const watchpoint of this.watchpoints) {
      if (watchpoint.on === (access === Access.LOAD ? "write" : "read")) continue;
      const start = address >>> 0;
      if (start < watchpoint.address + watchpoint.length && watchpoint.address < start + size) {
        throw new WatchpointHit(watchpoint);
      }
    }
    // Little-endian mode moves no bytes: it flips the low bits of the address.
    const first = this.translate(this.#littleEndian ? address ^ (8 - size) : address, access);
    const last = (address + size - 1) | 0;
    if ((address ^ last) & ~PAGE_MASK) this.translate(last & ~PAGE_MASK, access);
    return first;
  }

  get #littleEndian(): boolean {
    return (this.#core.msr & Msr.LE) !== 0;
  }

  #mustSplit(physical: number, size: AccessSize, offset: number | undefined): boolean {
    if ((physical & (size - 1)) === 0) return false;
    return offset === undefined || offset < RAM || this.#littleEndian || (physical & PAGE_MASK) + size > PAGE_SIZE;
  }

  /** The address of a value's byte, counted from the most significant. */
  #byteOf(address: number, size: AccessSize, byte: number): number {
    return (address + (this.#littleEndian ? size - 1 - byte : byte)) | 0;
  }

  #remember(address: number, access: Access, offset: number): void {
    if (offset < RAM || this.#littleEndian) return;
    const page = (address & ~PAGE_MASK) >>> 0;
    if (this.watchpoints.some(({ address: at, length }) => at < page + PAGE_SIZE && page < at + length)) return;
    this.#core.pages.keep(this.#core.mode, access, address, offset - address);
    if (access === Access.LOAD && offset - RAM === (address & 0x0fffffff)) this.#openWindow(address >>> 28);
  }
}
