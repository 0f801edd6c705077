import { alignUp } from "@dryboot/bytes";
import type { Extent } from "./legacy.ts";
import { TreeError, tryTree } from "./tree/error.ts";
import { ROOT, Tag, type TreeNode, TreeReader } from "./tree/reader.ts";

/** One payload of a FIT. The kinds have `mkimage`'s names. */
export interface FitImage {
  readonly node: TreeNode;
  readonly name: string;
  readonly type?: string;
  readonly arch?: string;
  readonly os?: string;
  readonly compression: string;
  readonly load?: number;
  readonly entry?: number;
  /** Inside the tree or after it. */
  readonly data?: Extent;
}

/** Why a tree is no FIT. */
export type FitFault = "no-tree" | "damaged" | "unit-address" | "no-description" | "no-timestamp" | "no-images";

/** A Flat Image Tree: a device tree that holds images, and configurations that choose among them. */
export class Fit extends TreeReader {
  /** A U-Boot that can check signatures refuses `@` in a name, as one node could then pass for another. */
  fault(refuseUnitAddresses: boolean): FitFault | undefined {
    if (this.headerError) return "no-tree";
    const names = tryTree(() => this.#readAllNames());
    if (names instanceof TreeError) return "damaged";
    if (refuseUnitAddresses && names.some((name) => name.includes("@"))) return "unit-address";
    if (!this.property(ROOT, "description")) return "no-description";
    if (!this.property(ROOT, "timestamp")) return "no-timestamp";
    return this.find("/images") === undefined ? "no-images" : undefined;
  }

  images(): FitImage[] {
    return this.#list("/images").map((node) => this.#describe(node));
  }

  image(name: string | undefined): FitImage | undefined {
    const node = name === undefined ? undefined : this.child(this.node("/images"), name);
    return node === undefined ? undefined : this.#describe(node);
  }

  configurations(): TreeNode[] {
    return this.#list("/configurations");
  }

  /** The name in the `default` property of `/images` or `/configurations`. */
  defaultOf(path: string): string | undefined {
    const node = this.find(path);
    return node === undefined ? undefined : this.text(node, "default");
  }

  /** By name, or the default. Of a list such as `base#extra`, the first. */
  configuration(name = this.defaultOf("/configurations")): TreeNode | undefined {
    const parent = this.find("/configurations");
    return name === undefined || parent === undefined ? undefined : this.child(parent, name.replace(/#.*/s, ""));
  }

  /** The configuration that fits the earliest of a board's `compatible` strings. */
  bestConfiguration(compatible: readonly string[]): TreeNode | undefined {
    const offers = this.configurations().map((node) => ({ node, fits: this.#compatibleOf(node) }));
    return compatible.flatMap((wanted) => offers.filter(({ fits }) => fits.includes(wanted)))[0]?.node;
  }

  /** The hash and signature nodes of an image or a configuration. */
  proofs(parent: TreeNode): { node: TreeNode; name: string; signature: boolean }[] {
    return this.children(parent)
      .map((node) => ({ node, name: this.nameOf(node), signature: this.nameOf(node).startsWith("signature") }))
      .filter(({ name, signature }) => signature || name.startsWith("hash"));
  }

  #compatibleOf(configuration: TreeNode): string[] {
    if (this.property(configuration, "compatible")) return this.texts(configuration, "compatible");
    const { data, compression } = this.image(this.text(configuration, "fdt")) ?? {};
    if (!data || compression !== "none") return [];
    const found = tryTree(() => new TreeReader(this.blob.read(data.offset, data.size)).texts(ROOT, "compatible"));
    return found instanceof TreeError ? [] : found;
  }

  /** Reads every name, which finds any damage. Returns those of the nodes. */
  #readAllNames(): string[] {
    const tokens = [...this.tokens(ROOT)];
    for (const { tag, offset } of tokens) if (tag === Tag.property) this.propertyAt(offset);
    return tokens.filter(({ tag }) => tag === Tag.node).map(({ offset }) => this.nameOf(offset));
  }

  #list(path: string): TreeNode[] {
    const parent = this.find(path);
    return parent === undefined ? [] : this.children(parent);
  }

  #describe(node: TreeNode): FitImage {
    const kind = (name: string) => this.text(node, name)?.toLowerCase();
    return {
      node,
      name: this.nameOf(node),
      type: kind("type"),
      arch: kind("arch"),
      os: kind("os"),
      compression: kind("compression") ?? "none",
      load: this.number(node, "load"),
      entry: this.number(node, "entry"),
      data: this.#dataOf(node),
    };
  }

  #dataOf(node: TreeNode): Extent | undefined {
    const after = this.number(node, "data-offset");
    const offset = this.number(node, "data-position") ?? (after === undefined ? after : alignUp(this.size, 4) + after);
    if (offset === undefined) {
      const inside = this.property(node, "data");
      return inside && { offset: inside.start, size: inside.size };
    }
    const size = this.number(node, "data-size");
    return size === undefined ? undefined : { offset, size };
  }
}
