import { FlatTree } from "../../format/tree/flat-tree.ts";
import { heapAddress } from "../own-memory.ts";
import { nameAt, treeAt } from "../ram.ts";
import { onTree, Refusal, refuse } from "../refusal.ts";
import { appliesOverlays, applyOrRefuse } from "../tree-fixups.ts";
import { type FitChoice, loadFitImage, selectFitImage } from "./fit-load.ts";
import type { Boot, Piece } from "./state.ts";

const ROOM = 0x3000;

/** A copy of a tree, with room to grow. */
function roomy(tree: FlatTree, extra: number): FlatTree {
  const packed = tree.packed();
  const bytes = new Uint8Array(packed.length + extra);
  bytes.set(new FlatTree(packed).opened(bytes.length));
  return new FlatTree(bytes);
}

/** An overlay that cannot be found or fails its hash is only left out. */
function findOverlay(boot: Boot, choice: FitChoice): Piece | undefined {
  try {
    return selectFitImage(boot, choice, "fdt").piece;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    boot.shell.print(`${error.text}load of ${choice.image ?? "<NULL>"} failed\n`);
    return undefined;
  }
}

/** Loads a FIT's tree. Any more trees of its configuration, and of those added with `#`, are overlays for it. */
export async function loadFitTree(boot: Boot, choice: FitChoice): Promise<Piece> {
  const { shell } = boot;
  const { fit, address } = choice;
  const [first, ...extras] = choice.configuration?.split("#") ?? [];
  const { piece, configuration } = await loadFitImage(boot, { ...choice, configuration: first || undefined }, "fdt");
  const laterTrees = (node: number | undefined) =>
    (node === undefined ? [] : fit.texts(node, "fdt").slice(1)).map((image) => ({ fit, address, image }));
  const overlays: FitChoice[] = [
    ...laterTrees(configuration ?? fit.configuration(first || undefined)),
    ...extras.flatMap((name) => [{ fit, address, configuration: name }, ...laterTrees(fit.configuration(name))]),
  ];
  if (overlays.length === 0) return piece;
  if (!appliesOverlays(shell, boot.context.config))
    refuse("config with overlays but CONFIG_OF_LIBFDT_OVERLAY not set\n");

  const onHeap = shell.has("fit-overlays-on-heap");
  if (!onHeap && piece.address >= address && piece.address < address + fit.size) {
    refuse("Overlayed FDT requires relocation\n", { fix: "Give the base tree a `load` address in the .its file." });
  }
  const name = piece.source ?? nameAt(shell, address);
  let merged = treeAt(shell, piece.address);
  for (const wanted of overlays) {
    const found = findOverlay(boot, wanted);
    if (!found) continue;
    const bytes = shell.memory.read(found.address, found.size);
    const failure = (code: string) => `failed on fdt_open_into for DTO${onHeap ? `: ${code}` : ""}\n`;
    const overlay = onTree(shell, failure, () => new FlatTree(new FlatTree(bytes).opened(bytes.length)));
    merged = roomy(merged, found.size + (onHeap ? ROOM : 0));
    applyOrRefuse(shell, merged, overlay, [name, found.source ?? "an overlay"]);
  }
  const [packed, to] = [merged.packed(), onHeap ? heapAddress(shell, "tree") : piece.address];
  shell.memory.load(to, packed, name);
  return boot.moved(piece, to, packed.length);
}
