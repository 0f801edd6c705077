import { type ByteSource, isFilledWith } from "@dryboot/bytes";

/** The bytes that were written, as `[offset, bytes]`, in order. */
export type SavedPages = [number, Uint8Array][];

/** Sparse bytes, with copy-on-write forks. Unwritten bytes come from `source`, and past its end are `blank`. */
export class Pages {
  /** A number stands for a page full of that byte. */
  #pages = new Map<number, Uint8Array | number>();
  /** The pages that no fork shares. */
  readonly #own = new Set<number>();
  readonly pageSize: number;
  readonly #blank: number;
  readonly #source: ByteSource | undefined;

  constructor(pageSize: number, blank: number, source?: ByteSource) {
    this.pageSize = pageSize;
    this.#blank = blank;
    this.#source = source;
  }

  readInto(offset: number, target: Uint8Array): void {
    let unwritten = 0;
    this.#split(offset, target.length, (index, start, length, done) => {
      const page = this.#pages.get(index);
      if (page === undefined) return;
      // One read of the source serves a whole run of unwritten pages.
      if (unwritten < done) this.#readSource(offset + unwritten, target.subarray(unwritten, done));
      unwritten = done + length;
      if (typeof page === "number") target.fill(page, done, unwritten);
      else target.set(page.subarray(start, start + length), done);
    });
    if (unwritten < target.length) this.#readSource(offset + unwritten, target.subarray(unwritten));
  }

  /** The bytes from `offset`, as far as the end of their page. They are copied only if the page was never written. */
  lend(offset: number, length: number): Uint8Array {
    const page = this.#pages.get(Math.floor(offset / this.pageSize));
    const start = offset % this.pageSize;
    if (typeof page === "object") return page.subarray(start, start + length);
    const bytes = new Uint8Array(Math.min(length, this.pageSize - start));
    this.readInto(offset, bytes);
    return bytes;
  }

  write(offset: number, bytes: Uint8Array): void {
    this.#split(offset, bytes.length, (index, start, length, done) => {
      this.writable(index, length === this.pageSize).set(bytes.subarray(done, done + length), start);
    });
  }

  fill(offset: number, size: number, value: number): void {
    this.#split(offset, size, (index, start, length) => {
      if (length < this.pageSize) {
        this.writable(index).fill(value, start, start + length);
      } else {
        this.#own.delete(index);
        this.#pages.set(index, value);
      }
    });
  }

  /** The live bytes of a page. With `overwrite`, the caller promises to replace all of them. */
  writable(index: number, overwrite = false): Uint8Array {
    const old = this.#pages.get(index);
    if (typeof old === "object" && this.#own.has(index)) return old;
    const page = new Uint8Array(this.pageSize);
    if (!overwrite) this.readInto(index * this.pageSize, page);
    this.#pages.set(index, page);
    this.#own.add(index);
    return page;
  }

  /** Takes on the contents of `other`. Each copies a page when it first writes to it. */
  share(other: Pages): void {
    this.#pages = new Map(other.#pages);
    this.#own.clear();
    other.#own.clear();
  }

  /** A page of one repeated byte is saved as that byte alone. */
  save(): SavedPages {
    return [...this.#pages]
      .sort(([a], [b]) => a - b)
      .map(([index, page]) => {
        const first = typeof page === "number" ? page : (page[0] ?? 0);
        const uniform = typeof page === "number" || isFilledWith(page, first);
        return [index * this.pageSize, uniform ? Uint8Array.of(first) : page.slice()];
      });
  }

  restore(saved: SavedPages): void {
    this.#pages.clear();
    this.#own.clear();
    for (const [offset, bytes] of saved) {
      if (bytes.length === 1) this.fill(offset, this.pageSize, bytes[0] ?? 0);
      else this.write(offset, bytes);
    }
  }

  #readSource(offset: number, target: Uint8Array): void {
    const available = Math.max(0, Math.min(target.length, (this.#source?.size ?? 0) - offset));
    if (available > 0) this.#source?.readInto(offset, target.subarray(0, available));
    target.fill(this.#blank, available);
  }

  #split(offset: number, size: number, visit: (index: number, start: number, length: number, done: number) => void) {
    for (let done = 0; done < size; ) {
      const index = Math.floor((offset + done) / this.pageSize);
      const start = offset + done - index * this.pageSize;
      const length = Math.min(this.pageSize - start, size - done);
      visit(index, start, length, done);
      done += length;
    }
  }
}
