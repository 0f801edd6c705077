import { fail, tryTree } from "./error.ts";
import type { FlatTree } from "./flat-tree.ts";
import { ROOT, type TreeNode } from "./reader.ts";
import { encodeValue } from "./values.ts";

export interface OverlayOptions {
  /** Lets the overlay's phandle replace that of a node in the base, as libfdt did before 1.7.1. */
  readonly replacePhandles?: boolean;
}

const MAX_DEPTH = 256;
const INVALID = 0xffff_ffff;

const phandleCells = (tree: FlatTree, node: TreeNode) =>
  tree.properties(node).filter(({ name }) => name === "phandle" || name === "linux,phandle");

/** Where the overlay refers to its own nodes: the cells that `__local_fixups__`, a mirror of the tree, lists. */
function localReferences(overlay: FlatTree, node: TreeNode, mirror: TreeNode | undefined): number[] {
  if (mirror === undefined) return [];
  const wrong = () => fail("BADOVERLAY", "__local_fixups__ does not match the overlay");
  const here = overlay.properties(mirror).flatMap(({ name, start, size }) => {
    const target = (size % 4 === 0 ? overlay.property(node, name) : undefined) ?? wrong();
    const offsets = Array.from({ length: size / 4 }, (_, i) => overlay.blob.word(start + 4 * i));
    return offsets.map((offset) => (offset + 4 > target.size ? wrong() : target.start + offset));
  });
  const below = (child: TreeNode) =>
    localReferences(overlay, overlay.child(node, overlay.nameOf(child)) ?? wrong(), child);
  return here.concat(overlay.children(mirror).flatMap(below));
}

/** Moves the overlay's phandles above the base's. Returns where every one of them, and every use, lies. */
function renumber(base: FlatTree, overlay: FlatTree): number[] {
  const highest = [...base.walk()].reduce((most, { offset }) => Math.max(most, base.phandleOf(offset)), 0);
  const nodes = [...overlay.walk()];
  if (nodes.some(({ depth }) => depth > MAX_DEPTH)) fail("BADOVERLAY", `it is nested more than ${MAX_DEPTH} deep`);
  const cells = nodes
    .flatMap(({ offset }) => phandleCells(overlay, offset))
    .map(({ start, size }) => (size === 4 ? start : fail("BADPHANDLE", "a phandle is not one cell")))
    .concat(localReferences(overlay, ROOT, overlay.child(ROOT, "__local_fixups__")));
  for (const cell of cells) {
    const phandle = overlay.blob.word(cell) + highest;
    if (phandle >= INVALID) fail("NOPHANDLES", "no phandles are left");
    overlay.blob.write(cell, encodeValue(phandle));
  }
  return cells;
}

/** Fills in the overlay's references to the base's labels. */
function resolveLabels(base: FlatTree, overlay: FlatTree): void {
  const fixups = overlay.child(ROOT, "__fixups__");
  if (fixups === undefined) return;
  for (const { name: label } of overlay.properties(fixups)) {
    const symbols = base.child(ROOT, "__symbols__") ?? fail("BADOFFSET", `the base has no labels, so no &${label}`);
    const path = base.text(symbols, label) ?? fail("NOTFOUND", `the base has no label &${label}`);
    const phandle = base.phandleOf(base.node(path)) || fail("NOTFOUND", `${path} has no phandle`);
    for (const place of overlay.texts(fixups, label)) {
      const [, user = "", name = "", offset] = /^([^:]*):([^:]+):(\d+)$/.exec(place) ?? [];
      const node = overlay.find(user) ?? fail("BADOVERLAY", `the fix-up "${place}" names no node`);
      const { start, size } = overlay.property(node, name) ?? fail("NOTFOUND", `the fix-up "${place}" names nothing`);
      if (Number(offset) + 4 > size) fail("NOSPACE", `the fix-up "${place}" is past the end of its property`);
      overlay.blob.write(start + Number(offset), encodeValue(phandle));
    }
  }
}

function targetOf(base: FlatTree, overlay: FlatTree, fragment: TreeNode): TreeNode {
  const phandle = overlay.number(fragment, "target");
  if (phandle === INVALID) fail("BADPHANDLE", "a fragment's target was never resolved");
  if (!phandle)
    return base.node(overlay.text(fragment, "target-path") ?? fail("BADOVERLAY", "a fragment has no target"));
  for (const { offset } of base.walk()) if (base.phandleOf(offset) === phandle) return offset;
  return fail("NOTFOUND", `no node has the phandle ${phandle}`);
}

/** Gives a node that is in both trees the base's phandle, so that the base's references to it stay good. */
function adoptPhandles(base: FlatTree, target: TreeNode, overlay: FlatTree, node: TreeNode, cells: number[]): void {
  const [kept, dropped] = [base.phandleOf(target), overlay.phandleOf(node)];
  for (const cell of kept && dropped ? cells : []) {
    if (overlay.blob.word(cell) === dropped) overlay.blob.write(cell, encodeValue(kept));
  }
  for (const child of overlay.children(node)) {
    const twin = base.child(target, overlay.nameOf(child));
    if (twin !== undefined) adoptPhandles(base, twin, overlay, child, cells);
  }
}

function merge(base: FlatTree, target: TreeNode, overlay: FlatTree, node: TreeNode): void {
  for (const { name, start, size } of overlay.properties(node)) base.set(target, name, overlay.blob.read(start, size));
  for (const child of overlay.children(node))
    merge(base, base.ensureNode(target, overlay.nameOf(child)), overlay, child);
}

/** Adds the overlay's labels to the base, for later overlays to use. */
function exportLabels(base: FlatTree, overlay: FlatTree): void {
  const labels = overlay.child(ROOT, "__symbols__");
  if (labels === undefined) return;
  const symbols = base.ensureNode(ROOT, "__symbols__");
  for (const { name } of overlay.properties(labels)) {
    const path = overlay.text(labels, name) ?? "";
    if (!path.startsWith("/")) fail("BADVALUE", `the label &${name} is not a path`);
    const [, top, rest = ""] = /^\/([^/]*)\/__overlay__(?:\/(.*))?$/s.exec(path) ?? [];
    if (top === undefined) continue;
    const fragment = overlay.child(ROOT, top) ?? fail("BADOVERLAY", `the label &${name} is in no fragment`);
    const written = overlay.number(fragment, "target") ? undefined : overlay.text(fragment, "target-path");
    const target = written ?? base.pathOf(targetOf(base, overlay, fragment));
    base.set(symbols, name, `${target === "/" ? "" : target}/${rest}`);
  }
}

/** Applies an overlay. As with libfdt, this spoils the overlay's magic number, and a failure spoils the base's too. */
export function applyOverlay(base: FlatTree, overlay: FlatTree, options: OverlayOptions = {}): void {
  base.blob.probe();
  overlay.blob.probe();
  const error = tryTree(() => {
    const cells = renumber(base, overlay);
    resolveLabels(base, overlay);
    const fragments = overlay.children(ROOT).flatMap((fragment) => {
      const body = overlay.child(fragment, "__overlay__");
      return body === undefined ? [] : [{ body, target: () => targetOf(base, overlay, fragment) }];
    });
    for (const { body, target } of options.replacePhandles ? [] : fragments) {
      // A target that an earlier fragment will add is not there yet.
      const node = tryTree(target);
      if (typeof node === "number") adoptPhandles(base, node, overlay, body, cells);
    }
    for (const { body, target } of fragments) merge(base, target(), overlay, body);
    exportLabels(base, overlay);
  });
  overlay.setField("magic", INVALID);
  if (!error) return;
  base.setField("magic", INVALID);
  throw error;
}
