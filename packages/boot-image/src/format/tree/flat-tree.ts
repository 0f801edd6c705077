import { alignUp, concatBytes, fromByteString, toByteString } from "@dryboot/bytes";
import { HEADER_SIZE, type HeaderField, headerFields } from "./blob.ts";
import { assembleTree, nodeStart } from "./encode.ts";
import { fail } from "./error.ts";
import { Tag, type TreeNode, TreeReader } from "./reader.ts";
import { encodeCells, encodeValue, type TreeValue } from "./values.ts";

const RESERVATION_SIZE = 16;
const PROPERTY_HEAD = 12;

/** A device tree that is edited in place, byte for byte as libfdt does it: it never grows past its stated size. */
export class FlatTree extends TreeReader {
  setField(name: HeaderField, value: number): void {
    this.blob.write(4 * headerFields.indexOf(name), encodeValue(value));
  }

  /** A new property goes before the node's others. */
  set(node: TreeNode, name: string, value: TreeValue): void {
    this.#checkWritable();
    const bytes = encodeValue(value);
    const old = this.property(node, name);
    const start = old?.start ?? this.#addProperty(node, name, bytes.length);
    if (old) this.#splice("structure", start, alignUp(old.size, 4), alignUp(bytes.length, 4));
    this.blob.write(start - 8, encodeValue(bytes.length));
    this.blob.write(start, bytes);
  }

  remove(node: TreeNode, name: string): void {
    this.#checkWritable();
    const { start, size } = this.property(node, name) ?? fail("NOTFOUND", `there is no property "${name}"`);
    this.#splice("structure", start - PROPERTY_HEAD, PROPERTY_HEAD + alignUp(size, 4), 0);
  }

  /** A new node goes before its siblings. */
  addNode(parent: TreeNode, name: string): TreeNode {
    this.#checkWritable();
    if (this.child(parent, name) !== undefined) fail("EXISTS", `there is already a node "${name}"`);
    const node = this.#firstInside(parent, ({ tag }) => tag === Tag.node || tag === Tag.endNode);
    const bytes = concatBytes([nodeStart(name), encodeValue(Tag.endNode)]);
    const start = this.blob.field("off_dt_struct") + node;
    this.#splice("structure", start, 0, bytes.length);
    this.blob.write(start, bytes);
    return node;
  }

  /** Finds a child, or adds it. */
  ensureNode(parent: TreeNode, name: string): TreeNode {
    return this.child(parent, name) ?? this.addNode(parent, name);
  }

  removeNode(node: TreeNode): void {
    this.#checkWritable();
    this.#splice("structure", this.blob.field("off_dt_struct") + node, this.#endOf(node) - node, 0);
  }

  addReservation(address: number | bigint, size: number | bigint): void {
    this.#checkWritable();
    const start = this.blob.field("off_mem_rsvmap") + RESERVATION_SIZE * this.reservations().length;
    this.#splice("reservations", start, 0, RESERVATION_SIZE);
    this.blob.write(start, concatBytes([encodeCells(address, 2), encodeCells(size, 2)]));
  }

  removeReservation(index: number): void {
    this.#checkWritable();
    if (index >= this.reservations().length) fail("NOTFOUND", `there is no reservation ${index}`);
    this.#splice("reservations", this.blob.field("off_mem_rsvmap") + RESERVATION_SIZE * index, RESERVATION_SIZE, 0);
  }

  /** The tree's bytes with its blocks in order and no room between or after them. */
  packed(): Uint8Array {
    const { blob } = this;
    const structureSize = blob.field("version") < 17 ? this.#endOf(0) + 4 : blob.field("size_dt_struct");
    return assembleTree(
      blob.read(blob.field("off_mem_rsvmap"), RESERVATION_SIZE * (this.reservations().length + 1)),
      blob.read(blob.field("off_dt_struct"), structureSize),
      blob.read(blob.field("off_dt_strings"), blob.field("size_dt_strings")),
      blob.field("boot_cpuid_phys"),
    );
  }

  /** The bytes to copy into a buffer of `size` to have a tree that may fill it, as with `fdt_open_into`. */
  opened(size: number): Uint8Array {
    this.blob.probe();
    if (this.blob.field("version") < 16) fail("BADVERSION", "the tree is too old to edit");
    const bytes = this.blob.field("version") >= 17 && this.#inOrder() ? this.blob.read(0, this.size) : this.packed();
    if (bytes.length > size || size >= 2 ** 31) fail("NOSPACE", `the tree does not fit in ${size} bytes`);
    new FlatTree(bytes).setField("totalsize", size);
    return bytes;
  }

  #endOf(node: TreeNode): number {
    let end = node;
    for (const { next } of this.tokens(node)) end = next;
    return end;
  }

  #firstInside(node: TreeNode, wanted: (token: { tag: number }) => boolean): number {
    for (const token of this.tokens(node)) if (token.offset !== node && wanted(token)) return token.offset;
    return fail("BADSTRUCTURE", "a node has no end");
  }

  /** Makes room for a property and returns where its value starts. */
  #addProperty(node: TreeNode, name: string, size: number): number {
    const { blob } = this;
    const at = blob.field("off_dt_struct") + this.#firstInside(node, () => true);
    const names = toByteString(blob.read(blob.field("off_dt_strings"), blob.field("size_dt_strings")));
    // The tail of a longer name will do.
    const known = names.indexOf(`${name}\0`);
    const room = PROPERTY_HEAD + alignUp(size, 4);
    this.#checkRoom(room + (known < 0 ? name.length + 1 : 0));
    if (known < 0) {
      blob.write(this.usedSize, fromByteString(`${name}\0`));
      this.setField("size_dt_strings", names.length + name.length + 1);
    }
    this.#splice("structure", at, 0, room);
    blob.write(at, encodeValue([Tag.property, size, known < 0 ? names.length : known]));
    return at + PROPERTY_HEAD;
  }

  /** Turns `removed` bytes into `added`, moving all that follows. The new bytes keep whatever was there. */
  #splice(block: "reservations" | "structure", start: number, removed: number, added: number): void {
    const growth = added - removed;
    this.#checkRoom(growth);
    if (growth === 0) return;
    this.blob.write(start + added, this.blob.read(start + removed, this.usedSize - start - removed));
    for (const name of [block === "structure" ? "size_dt_struct" : "off_dt_struct", "off_dt_strings"] as const) {
      this.setField(name, this.blob.field(name) + growth);
    }
  }

  #checkRoom(needed: number): void {
    const free = this.size - this.usedSize;
    if (needed > free) fail("NOSPACE", `the tree has ${free} bytes free, and the next change needs ${needed}`);
  }

  #inOrder(): boolean {
    const field = (name: HeaderField) => this.blob.field(name);
    return (
      field("off_mem_rsvmap") >= HEADER_SIZE &&
      field("off_dt_struct") >= field("off_mem_rsvmap") + RESERVATION_SIZE * (this.reservations().length + 1) &&
      field("off_dt_strings") >= field("off_dt_struct") + field("size_dt_struct") &&
      this.size >= this.usedSize
    );
  }

  #checkWritable(): void {
    this.blob.probe();
    if (this.blob.field("version") < 17) fail("BADVERSION", "the tree is too old to edit");
    if (!this.#inOrder()) fail("BADLAYOUT", "the tree's blocks are out of order");
  }
}
