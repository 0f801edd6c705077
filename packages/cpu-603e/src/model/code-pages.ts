import { ENTRY_TABLES, MAX_CODE_PAGES, PAGE_MASK, PAGE_SIZE } from "./layout.ts";
import type { PageCache } from "./page-cache.ts";

/** A page that code runs from, at one address and in one mode. */
export interface CodePage {
  readonly address: number;
  readonly physical: number;
  readonly mode: number;
  /** Where its bytes are, if it is RAM. */
  readonly offset: number | undefined;
  /** Where its entry table is. */
  readonly table: number;
  /** For each instruction: above zero, a way into translated code; otherwise minus the times that it was reached. */
  readonly entries: Int32Array;
}

/** What was translated from one page of RAM, or from one device. */
interface Source {
  readonly pages: Set<CodePage>;
  /** 1 for each word of the page that was read. */
  readonly words: Uint8Array;
}

/** A command to a flash chip changes what all of the chip reads as, so devices are grouped by 16 MiB. */
const deviceKey = (physical: number) => -1 - (physical >>> 24);

/** Keeps track of translated code, and drops it when what it came from is overwritten. */
export class CodePages {
  /** Goes up each time that everything is dropped. */
  generation = 0;
  readonly #buffer: ArrayBuffer;
  readonly #cache: PageCache;
  readonly #all: CodePage[] = [];
  readonly #byPlace = new Map<number, CodePage>();
  readonly #sources = new Map<number, Source>();

  constructor(buffer: ArrayBuffer, cache: PageCache) {
    this.#buffer = buffer;
    this.#cache = cache;
  }

  withTable(table: number): CodePage | undefined {
    return table === 0 ? undefined : this.#all[(table - ENTRY_TABLES) >> 12];
  }

  open(address: number, physical: number, mode: number, offset: number | undefined): CodePage {
    const key = ((address >>> 12) * 8 + mode) * 2 ** 20 + (physical >>> 12);
    const known = this.#byPlace.get(key);
    if (known) return known;
    if (this.#all.length === MAX_CODE_PAGES) this.dropAll();
    const table = ENTRY_TABLES + this.#all.length * PAGE_SIZE;
    const page = {
      address,
      physical,
      mode,
      offset,
      table,
      entries: new Int32Array(this.#buffer, table, PAGE_SIZE / 4),
    };
    this.#all.push(page);
    this.#byPlace.set(key, page);
    return page;
  }

  /** Notes that some words of a page have been translated. From now on stores to that page take the slow path. */
  translated(page: CodePage, offsets: readonly number[]): void {
    const key = page.offset === undefined ? deviceKey(page.physical) : page.offset >> 12;
    let source = this.#sources.get(key);
    if (!source) {
      source = { pages: new Set(), words: new Uint8Array(PAGE_SIZE / 4) };
      this.#sources.set(key, source);
      if (page.offset !== undefined) this.#cache.forgetDataAt(page.offset);
    }
    source.pages.add(page);
    for (const offset of offsets) source.words[offset >> 2] = 1;
  }

  holdsCode(offset: number): boolean {
    return this.#sources.has(offset >> 12);
  }

  ramWritten(offset: number, length: number): void {
    const end = offset + length;
    for (let at = offset; at < end; at = (at | PAGE_MASK) + 1) {
      const words = this.#sources.get(at >> 12)?.words;
      if (!words) continue;
      const last = (Math.min(end - 1, at | PAGE_MASK) & PAGE_MASK) >> 2;
      let word = (at & PAGE_MASK) >> 2;
      while (word <= last && !words[word]) word++;
      if (word <= last) this.#drop(at >> 12);
    }
  }

  deviceWritten(physical: number): void {
    this.#drop(deviceKey(physical));
  }

  dropAll(): void {
    for (const page of this.#all.splice(0)) page.entries.fill(0);
    this.#byPlace.clear();
    this.#sources.clear();
    this.#cache.forgetAll();
    this.generation++;
  }

  #drop(key: number): void {
    const source = this.#sources.get(key);
    if (!source) return;
    for (const page of source.pages) page.entries.fill(0);
    this.#sources.delete(key);
  }
}
