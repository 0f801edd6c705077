import { type ByteSource, hex, readAt, sourceOf, toByteString } from "@dryboot/bytes";
import { fail } from "./error.ts";

/** Where a tree lies: an array, or memory that may go on past the tree's end. */
export interface TreeBytes extends ByteSource {
  write(offset: number, bytes: Uint8Array): void;
  /** It starts at an address that libfdt refuses. */
  readonly misaligned?: boolean;
}

export const TREE_MAGIC = 0xd00dfeed;
export const HEADER_SIZE = 40;

/** The header's words, in order. */
export const headerFields = [
  ...["magic", "totalsize", "off_dt_struct", "off_dt_strings", "off_mem_rsvmap", "version", "last_comp_version"],
  ...["boot_cpuid_phys", "size_dt_strings", "size_dt_struct"],
] as const;

export type HeaderField = (typeof headerFields)[number];

const PAGE = 4096;

function arrayBytes(array: Uint8Array): TreeBytes {
  return {
    ...sourceOf(array),
    write(offset, bytes) {
      if (offset + bytes.length > array.length) fail("NOSPACE", "the tree's buffer is smaller than its header says");
      array.set(bytes, offset);
    },
  };
}

/** A tree's bytes and header. Pages are read on demand, so that a FIT's payloads cost nothing. */
export class Blob {
  readonly #store: TreeBytes;
  readonly #pages = new Map<number, Uint8Array>();

  constructor(store: Uint8Array | TreeBytes) {
    this.#store = store instanceof Uint8Array ? arrayBytes(store) : store;
  }

  byte(offset: number): number {
    const index = Math.floor(offset / PAGE);
    let page = this.#pages.get(index);
    if (!page) {
      page = this.read(index * PAGE, Math.min(PAGE, Math.max(1, this.#store.size - index * PAGE)));
      this.#pages.set(index, page);
    }
    return page[offset % PAGE] ?? fail("TRUNCATED", "the tree ends early");
  }

  word(offset: number): number {
    let value = 0;
    for (let i = 0; i < 4; i++) value = value * 256 + this.byte(offset + i);
    return value;
  }

  read(offset: number, size: number): Uint8Array {
    if (offset + size > this.#store.size) fail("TRUNCATED", "the tree ends early");
    return readAt(this.#store, offset, size);
  }

  /** The string at an offset, which must end before `limit`. */
  text(offset: number, limit: number): string {
    const bytes: number[] = [];
    for (let i = offset; i < limit; i++) {
      if (this.byte(i) === 0) return toByteString(Uint8Array.from(bytes));
      bytes.push(this.byte(i));
    }
    return fail("BADSTRUCTURE", `the name at offset 0x${hex(offset)} has no end`);
  }

  write(offset: number, bytes: Uint8Array): void {
    this.#store.write(offset, bytes);
    for (const index of this.#pages.keys()) {
      if ((index + 1) * PAGE > offset && index * PAGE < offset + bytes.length) this.#pages.delete(index);
    }
  }

  field(name: HeaderField): number {
    return this.word(4 * headerFields.indexOf(name));
  }

  /** The little that libfdt checks before each operation. */
  probe(): void {
    if (this.#store.misaligned) fail("ALIGNMENT", "the tree is not at a multiple of 8");
    if (this.field("magic") !== TREE_MAGIC) fail("BADMAGIC", "this is not a device tree");
    if (this.field("version") < 2 || this.field("last_comp_version") > 17) fail("BADVERSION", "unknown tree version");
    if (this.field("totalsize") >= 2 ** 31) fail("TRUNCATED", "the tree's size is impossible");
  }

  /** Checks that every block lies inside the tree. */
  checkHeader(): void {
    this.probe();
    const version = this.field("version");
    if (version < this.field("last_comp_version")) fail("BADVERSION", "unknown tree version");
    const blocks: [HeaderField, number][] = [
      ["off_mem_rsvmap", 0],
      ["off_dt_struct", version < 17 ? 0 : this.field("size_dt_struct")],
      ["off_dt_strings", this.field("size_dt_strings")],
    ];
    for (const [name, size] of blocks) {
      const start = this.field(name);
      if (start >= HEADER_SIZE - (version < 17 ? 4 : 0) && start + size <= this.field("totalsize")) continue;
      fail("TRUNCATED", `the block at ${name} is outside the tree`);
    }
  }
}
