import { alignUp, hex, readCString, readUint, viewOf } from "@dryboot/bytes";
import { Blob, type TreeBytes } from "./blob.ts";
import { fail, TreeError, tryTree } from "./error.ts";
import { decodeStrings } from "./values.ts";

export const Tag = { node: 1, endNode: 2, property: 3, nop: 4, end: 9 } as const;

/** A node's offset in the structure block. An edit moves every node that follows it. */
export type TreeNode = number;
export const ROOT: TreeNode = 0;

export interface Token {
  readonly tag: number;
  readonly offset: number;
  readonly next: number;
  /** How many nodes enclose it, counted from where the walk began. */
  readonly depth: number;
}

export interface Property {
  readonly name: string;
  /** Where its value lies, from the start of the tree. */
  readonly start: number;
  readonly size: number;
}

export interface Reservation {
  readonly address: bigint;
  readonly size: bigint;
}

/** Reads a flattened device tree where it lies, with libfdt's rules for names and errors. */
export class TreeReader {
  readonly blob: Blob;

  constructor(bytes: Uint8Array | TreeBytes) {
    this.blob = new Blob(bytes);
  }

  /** The size in the header, which counts the room to grow. */
  get size(): number {
    return this.blob.field("totalsize");
  }

  /** The size without the room to grow. */
  get usedSize(): number {
    return this.blob.field("off_dt_strings") + this.blob.field("size_dt_strings");
  }

  /** What is wrong with the header, if anything. */
  get headerError(): TreeError | undefined {
    return tryTree(() => this.blob.checkHeader()) ?? undefined;
  }

  /** The tokens of a node, from its start to its end. */
  *tokens(node: TreeNode): Generator<Token> {
    const { blob } = this;
    blob.probe();
    const base = blob.field("off_dt_struct");
    const limit = Math.min(this.size - base, blob.field("version") < 17 ? Infinity : blob.field("size_dt_struct"));
    for (let offset = node, depth = 0; ; ) {
      const tag = offset + 4 <= limit ? blob.word(base + offset) : Tag.end;
      if (depth === 0 && tag !== Tag.node) fail("BADOFFSET", `no node starts at offset 0x${hex(base + offset)}`);
      let next = offset + 4;
      if (tag === Tag.node) while (next < limit && blob.byte(base + next++) !== 0);
      else if (tag === Tag.property) next += 8 + blob.word(base + next);
      if (tag < Tag.node || tag > Tag.nop || next > limit) {
        fail("BADSTRUCTURE", `the tree is damaged at offset 0x${hex(base + offset)}`);
      }
      if (tag === Tag.endNode) depth--;
      next = alignUp(next, 4);
      yield { tag, offset, next, depth };
      if (tag === Tag.node) depth++;
      if (depth === 0) return;
      offset = next;
    }
  }

  nameOf(node: TreeNode): string {
    return this.blob.text(this.blob.field("off_dt_struct") + node + 4, this.size);
  }

  /** A node and all that are below it, in order. */
  *walk(node = ROOT): Generator<Token> {
    for (const token of this.tokens(node)) if (token.tag === Tag.node) yield token;
  }

  children(node: TreeNode): TreeNode[] {
    return [...this.walk(node)].filter(({ depth }) => depth === 1).map(({ offset }) => offset);
  }

  /** A name with no unit address also matches a node that has one. */
  child(node: TreeNode, name: string): TreeNode | undefined {
    for (const { offset, depth } of this.walk(node)) {
      const own = depth === 1 ? this.nameOf(offset) : undefined;
      if (own === name || (!name.includes("@") && own?.startsWith(`${name}@`))) return offset;
    }
    return undefined;
  }

  /** The node at a path, which may start with an alias. */
  node(path: string): TreeNode {
    this.blob.probe();
    const [alias = "", ...names] = path.split("/");
    let node = ROOT;
    if (!path.startsWith("/")) {
      const aliases = this.child(ROOT, "aliases");
      const target = aliases === undefined ? undefined : this.text(aliases, alias);
      node = target?.startsWith("/") ? this.node(target) : fail("BADPATH", `there is no alias "${alias}"`);
    }
    for (const name of names.filter(Boolean)) node = this.child(node, name) ?? fail("NOTFOUND", `there is no ${path}`);
    return node;
  }

  /** As `node`, with nothing in place of an error. */
  find(path: string): TreeNode | undefined {
    const node = tryTree(() => this.node(path));
    return node instanceof TreeError ? undefined : node;
  }

  pathOf(node: TreeNode): string {
    const trail: TreeNode[] = [];
    for (const { offset, depth } of this.walk()) {
      trail.splice(depth, Infinity, offset);
      if (offset === node) break;
    }
    return trail.map((step) => this.nameOf(step)).join("/") || "/";
  }

  /** The property whose token is at an offset. */
  propertyAt(offset: number): Property {
    const { blob } = this;
    const at = blob.field("off_dt_struct") + offset;
    const name = blob.text(blob.field("off_dt_strings") + blob.word(at + 8), this.usedSize);
    return { name, start: at + 12, size: blob.word(at + 4) };
  }

  properties(node: TreeNode): Property[] {
    const found: Property[] = [];
    for (const { tag, offset } of this.tokens(node)) {
      if (tag === Tag.property) found.push(this.propertyAt(offset));
      else if (tag !== Tag.nop && offset !== node) break;
    }
    return found;
  }

  property(node: TreeNode, name: string): Property | undefined {
    return this.properties(node).find((property) => property.name === name);
  }

  value(node: TreeNode, name: string): Uint8Array | undefined {
    const property = this.property(node, name);
    return property && this.blob.read(property.start, property.size);
  }

  text(node: TreeNode, name: string): string | undefined {
    const value = this.value(node, name);
    return value && readCString(value);
  }

  texts(node: TreeNode, name: string): string[] {
    return decodeStrings(this.value(node, name) ?? new Uint8Array(0));
  }

  /** A value of one or two cells. */
  number(node: TreeNode, name: string): number | undefined {
    const value = this.value(node, name);
    return value && readUint(value.subarray(-8), 0, Math.min(8, value.length & ~3), "big");
  }

  /** How many cells an address and a size take in a node's children. */
  cells(node: TreeNode): [address: number, size: number] {
    return [this.number(node, "#address-cells") ?? 2, this.number(node, "#size-cells") ?? 1];
  }

  /** 0 for a node that has none. */
  phandleOf(node: TreeNode): number {
    const own = this.properties(node).filter(({ size }) => size === 4);
    const property = own.find(({ name }) => name === "phandle") ?? own.find(({ name }) => name === "linux,phandle");
    return property ? this.blob.word(property.start) : 0;
  }

  reservations(): Reservation[] {
    const found: Reservation[] = [];
    for (let offset = this.blob.field("off_mem_rsvmap"); offset + 16 <= this.size; offset += 16) {
      const entry = viewOf(this.blob.read(offset, 16));
      if (entry.getBigUint64(8) === 0n) return found;
      found.push({ address: entry.getBigUint64(0), size: entry.getBigUint64(8) });
    }
    return fail("TRUNCATED", "the list of reserved memory has no end");
  }
}
