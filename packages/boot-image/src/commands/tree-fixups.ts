import { alignUp, concatBytes } from "@dryboot/bytes";
import { parseHex, type Shell } from "@dryboot/ucmd-core";
import { overlayFailed, treeFull } from "../findings.ts";
import { TreeError, tryTree } from "../format/tree/error.ts";
import type { FlatTree } from "../format/tree/flat-tree.ts";
import { applyOverlay } from "../format/tree/overlay.ts";
import { ROOT, type TreeNode } from "../format/tree/reader.ts";
import { encodeCells, type TreeValue } from "../format/tree/values.ts";
import type { BootConfig } from "./context.ts";
import { onTree, refuse } from "./refusal.ts";

const checkHeader = (shell: Shell, tree: FlatTree, who: string) =>
  onTree(
    shell,
    (code) => `${who}: ${code}\n`,
    () => tree.blob.checkHeader(),
  );

const topNode = (shell: Shell, tree: FlatTree, name: string) =>
  onTree(
    shell,
    (code) => `fdt_find_or_add_subnode: ${name}: ${code}\n`,
    () => tree.ensureNode(ROOT, name),
  );

function setOrWarn(shell: Shell, tree: FlatTree, node: TreeNode, name: string, value: TreeValue | undefined): void {
  if (value === undefined) return;
  onTree(
    shell,
    (code) => `WARNING: could not set ${name} ${code}.\n`,
    () => tree.set(node, name, value),
  );
}

function dropReservationAt(tree: FlatTree, address: number): boolean {
  const index = tree.reservations().findIndex((entry) => entry.address === BigInt(address));
  if (index >= 0) tree.removeReservation(index);
  return index >= 0;
}

export function fixRoot(shell: Shell, tree: FlatTree): void {
  checkHeader(shell, tree, "fdt_root");
  setOrWarn(shell, tree, ROOT, "serial-number", shell.env.get("serial#"));
}

export function fixChosen(shell: Shell, tree: FlatTree): void {
  checkHeader(shell, tree, "fdt_chosen");
  const chosen = topNode(shell, tree, "chosen");
  setOrWarn(shell, tree, chosen, "bootargs", shell.env.get("bootargs"));
  setOrWarn(shell, tree, chosen, "u-boot,version", shell.board.version);
}

export function fixInitrd(shell: Shell, tree: FlatTree, start: number, end: number): void {
  if (start === end) return;
  topNode(shell, tree, "chosen");
  onTree(
    shell,
    (code) => `fdt_initrd: ${code}\n`,
    () => {
      dropReservationAt(tree, start);
      tree.addReservation(start, end - start);
    },
  );
  const [chosen, [cells]] = [tree.node("/chosen"), tree.cells(ROOT)];
  setOrWarn(shell, tree, chosen, "linux,initrd-start", encodeCells(start, cells));
  setOrWarn(shell, tree, chosen, "linux,initrd-end", encodeCells(end, cells));
}

export function fixMemory(
  shell: Shell,
  tree: FlatTree,
  banks: readonly { base: number | bigint; size: number | bigint }[],
): void {
  checkHeader(shell, tree, "fdt_fixup_memory_banks");
  const node = topNode(shell, tree, "memory");
  const [addressCells, sizeCells] = tree.cells(ROOT);
  const reg = banks
    .filter(({ base, size }) => base || size)
    .flatMap(({ base, size }) => [encodeCells(base, addressCells), encodeCells(size, sizeCells)]);
  setOrWarn(shell, tree, node, "device_type", "memory");
  setOrWarn(shell, tree, node, "reg", reg.length > 0 ? concatBytes(reg) : undefined);
}

/** Gives each `ethernetN` alias the address in `ethNaddr`. */
export function fixEthernet(shell: Shell, tree: FlatTree): void {
  const aliases = tree.find("/aliases");
  for (const { name } of aliases === undefined ? [] : tree.properties(aliases)) {
    const [matched, index] = /^ethernet(?:$|.*?(\d+)$)/.exec(name) ?? [];
    const text = matched && shell.env.get(`eth${Number(index) || ""}addr`);
    const node = text ? tree.find(name) : undefined;
    if (!text || node === undefined) continue;
    const address = Uint8Array.from({ length: 6 }, (_, i) => parseHex(text.split(/[^\da-f]/i)[i]));
    if (tree.property(node, "mac-address")) tree.set(node, "mac-address", address);
    tree.set(node, "local-mac-address", address);
  }
}

/** `fdt resize`: room for five more reservations and `extra` bytes, then up to the end of a 4 KiB page. */
export function resizeTree(tree: FlatTree, address: number, extra: number): void {
  const reserved = tryTree(() => dropReservationAt(tree, address)) === true;
  const size = (alignUp(address + tree.usedSize + 5 * 16 + extra, 0x1000) - address) % 2 ** 32;
  tree.setField("totalsize", size);
  if (reserved) tryTree(() => tree.addReservation(address, size));
}

/** Whether this U-Boot is built to apply overlays. Call it when one is wanted: a no is reported. */
export function appliesOverlays(shell: Shell, { overlays = true }: BootConfig): boolean {
  if (!overlays)
    shell.report(overlayFailed("This U-Boot cannot apply overlays", "Build it with CONFIG_OF_LIBFDT_OVERLAY."));
  return overlays;
}

/** Applies an overlay, or refuses as U-Boot does. `names` are what findings call the two trees. */
export function applyOrRefuse(
  shell: Shell,
  base: FlatTree,
  overlay: FlatTree,
  names: [base: string, overlay: string],
): void {
  const labelled = base.find("/__symbols__") !== undefined;
  const error = tryTree(() => applyOverlay(base, overlay, { replacePhandles: !shell.has("overlay-keeps-phandles") }));
  if (!(error instanceof TreeError)) return;
  const message = `${names[1]} was not applied, and ${names[0]} is now ruined: ${error.reason}`;
  if (error.fault !== "BADMAGIC") shell.report((error.fault === "NOSPACE" ? treeFull : overlayFailed)(message));
  const lacks = shell.has("newer-boot-messages") ? "does not have" : "does did not have";
  const hint = labelled ? "" : `base fdt ${lacks} a /__symbols__ node\nmake sure you've compiled with -@\n`;
  refuse(`failed on fdt_overlay_apply(): ${error.code}\n${hint}`);
}
