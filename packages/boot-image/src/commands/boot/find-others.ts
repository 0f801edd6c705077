import { formatSize, hex } from "@dryboot/bytes";
import { initrdSize } from "../../findings.ts";
import { processors } from "../../format/image-kinds.ts";
import { LEGACY_HEADER_SIZE, type LegacyHeader, legacyParts } from "../../format/legacy.ts";
import { setWorkingTree, worded } from "../context.ts";
import { describeLegacy } from "../describe.ts";
import { imageAt, parseImageSpec, treeAt } from "../ram.ts";
import { adding, refuse } from "../refusal.ts";
import { checksSignatures, dataCrcMatches } from "../verify.ts";
import { checkLegacy, runsOn } from "./find-kernel.ts";
import { type FitChoice, loadFitImage } from "./fit-load.ts";
import { loadFitTree } from "./fit-tree.ts";
import { endOf, overlap, type Range } from "./free-memory.ts";
import { platformOf } from "./platforms.ts";
import type { Boot, Piece } from "./state.ts";

export const treeError = (reason: string): string => `ERROR: ${reason} - must RESET the board to recover.\n`;

/** The kernel's own FIT, if its configuration has images for a role. */
function ownFit(
  { shell, container, configuration }: Boot,
  role: string,
): (FitChoice & { names: string[] }) | undefined {
  const found = container && configuration !== undefined ? imageAt(shell, container.address) : undefined;
  if (!container || found?.format !== "tree") return undefined;
  const { fit } = found;
  const node = fit.configuration(configuration);
  const names = node === undefined ? [] : fit.texts(node, role);
  return role === "loadables" || fit.image(names[0])
    ? { fit, address: container.address, configuration, names }
    : undefined;
}

/** Part of the kernel's multi-file image, after printing `heading`. */
function ownPart(boot: Boot, index: number, heading: (address: string) => string): Piece | undefined {
  const { shell, container } = boot;
  if (container?.legacy?.type !== "multi") return undefined;
  shell.print(heading(hex(container.address, 8)));
  const part = legacyParts(shell.memory.source(container.address))[index];
  return part && boot.piece(container.address, part);
}

function parseSpec({ shell, container, configuration }: Boot, spec: string) {
  const parsed = parseImageSpec(shell, spec, container?.isFit ? container.address : shell.loadAddress);
  return { ...parsed, configuration: parsed.configuration ?? configuration };
}

function rawInitrd(boot: Boot, address: number, size: number): Piece {
  const { shell } = boot;
  const piece = boot.piece(address, { offset: 0, size });
  const { load } = piece;
  if (load && size !== load.size && size === shell.env.getHex("filesize")) {
    const sizes = `${formatSize(load.size)} (0x${hex(load.size)}), but the kernel is told 0x${hex(size)}`;
    shell.report(initrdSize(`${load.source} is ${sizes}, the $filesize of a later load`));
  }
  boot.rely(piece, "the initrd");
  return piece;
}

async function findInitrd(boot: Boot, spec: string | undefined): Promise<Piece | undefined> {
  const { shell } = boot;
  if (spec === "-") return undefined;
  if (spec === undefined) {
    const choice = ownFit(boot, "ramdisk");
    if (choice) return (await loadFitImage(boot, choice, "ramdisk")).piece;
    return ownPart(boot, 1, (at) => `## Loading init Ramdisk from multi component Legacy Image at ${at} ...\n`);
  }
  const { address, ...names } = parseSpec(boot, spec);
  if (imageAt(shell, address).format === "unknown" && spec.includes(":")) {
    return address === 0 ? undefined : rawInitrd(boot, address, shell.parseAddress(spec.slice(spec.indexOf(":") + 1)));
  }
  const found = imageAt(shell, address, "the initrd");
  if (found.format === "tree")
    return (await loadFitImage(boot, { fit: found.fit, address, ...names }, "ramdisk")).piece;
  if (found.format === "unknown") {
    refuse("Wrong Ramdisk Image Format\n", {
      why: `the initrd at 0x${hex(address)} is neither a uImage nor a FIT, and no size is given`,
      fix: "Give a raw initrd as ADDRESS:SIZE, or `-` for none. An unset variable shifts the arguments after it.",
    });
  }
  const { os, arch, type, size } = found.header;
  shell.print(`## Loading init Ramdisk from Legacy Image at ${hex(address, 8)} ...\n`);
  checkLegacy(boot, address, found.header);
  if (os !== "linux" || type !== "ramdisk" || !runsOn(boot, arch)) {
    refuse(`No Linux ${processors.titleOf(platformOf(shell).arch)} Ramdisk Image\n`);
  }
  return boot.piece(address, { offset: LEGACY_HEADER_SIZE, size });
}

/** A tree in a uImage. If that is bad, U-Boot complains and then goes on with no tree. */
function legacyTree(boot: Boot, address: number, header: LegacyHeader): Piece | undefined {
  const { shell } = boot;
  const piece = boot.piece(address, { offset: LEGACY_HEADER_SIZE, size: header.size });
  shell.print(`## Flattened Device Tree from Legacy Image at ${hex(address, 8)}\n`);
  shell.print(`${describeLegacy(shell, address, header)}   Verifying Checksum ... `);
  const damage = header.intact
    ? !dataCrcMatches(shell, address, header) && "fdt checksum invalid"
    : "fdt header checksum invalid";
  if (!damage) shell.print("OK\n");
  const fault =
    damage ||
    (header.type !== "flat_dt" && "uImage is not a fdt") ||
    (header.compression !== "none" && "uImage is compressed") ||
    (treeAt(shell, piece.address).headerError && "uImage data is not a fdt");
  if (fault) {
    shell.print(treeError(fault));
    return undefined;
  }
  if (header.load === address || header.load === piece.address) return { ...piece, address: header.load };
  const image = { address, size: LEGACY_HEADER_SIZE + header.size };
  if (overlap({ address: header.load, size: header.size }, image) > 0) refuse(treeError("fdt overwritten"));
  shell.memory.copy(header.load, piece.address, header.size, piece.source);
  return boot.moved(piece, header.load);
}

async function givenTree(boot: Boot, spec: string): Promise<Piece | undefined> {
  const { shell } = boot;
  const { address, ...names } = parseSpec(boot, spec);
  const found = imageAt(shell, address, "the device tree");
  if (found.format === "legacy") return legacyTree(boot, address, found.header);
  if (found.format === "unknown") {
    const why = `there is no device tree at 0x${hex(address)}: ${treeAt(shell, address).headerError?.reason}`;
    refuse("ERROR: Did not find a cmdline Flattened Device Tree\n", { why });
  }
  const { fit } = found;
  if (fit.find("/images") !== undefined && !fit.fault(checksSignatures(boot.context))) {
    return loadFitTree(boot, { fit, address, ...names });
  }
  shell.print(`## Flattened Device Tree blob at ${hex(address, 8)}\n`);
  const size = Math.max(fit.usedSize, Math.min(fit.size, shell.memory.loadAt(address)?.size ?? Infinity));
  return boot.piece(address, { offset: 0, size });
}

async function findTree(boot: Boot, spec: string | undefined): Promise<Piece | undefined> {
  const { shell } = boot;
  const own = spec === undefined ? ownFit(boot, "fdt") : undefined;
  const piece = spec !== undefined ? await givenTree(boot, spec) : own && (await loadFitTree(boot, own));
  if (piece) shell.print(`   Booting using the fdt blob at 0x${hex(piece.address, 6)}\n`);
  if (spec !== undefined || own) return piece;
  const part = ownPart(boot, 2, (at) => `## Flattened Device Tree from multi component Image at ${at.toUpperCase()}\n`);
  if (!part) return undefined;
  shell.print(`   Booting using the fdt at 0x${hex(part.address, shell.board.wordBits / 4)}\n`);
  if (treeAt(shell, part.address).headerError) refuse(treeError("image is not a fdt"));
  if (treeAt(shell, part.address).size !== part.size) refuse(treeError("fdt size != image size"));
  return part;
}

function refuseOverlap(boot: Boot, kernel: Range, what: "RD" | "FDT", piece: Piece): never {
  const role = what === "RD" ? "the initrd" : "the device tree";
  if (boot.kernel) boot.rely(boot.kernel, "the kernel");
  boot.rely(piece, role);
  boot.noteFootprint(piece, role);
  const show = (address: number) => `${worded(boot.shell, "", "0x")}${hex(address)}`;
  return refuse(`ERROR: ${what} image overlaps OS image (OS=${show(kernel.address)}..${show(endOf(kernel))})\n`, {
    fix: `Load ${role} above 0x${hex(endOf(kernel))}.`,
  });
}

/** Finds the initrd, the tree and a FIT's loadables. With `kernel`, refuses those that lie in that range. */
export async function findOthers(boot: Boot, [initrdSpec, treeSpec]: readonly string[], kernel?: Range): Promise<void> {
  const { shell } = boot;
  const initrd = await adding("Ramdisk image is corrupt or invalid\n", () => findInitrd(boot, initrdSpec));
  boot.initrd = initrd;
  if (kernel && initrd && overlap(kernel, initrd) > 0) refuseOverlap(boot, kernel, "RD", initrd);

  const tree = await adding("Could not find a valid device tree\n", () => findTree(boot, treeSpec));
  boot.setTree(tree);
  if (kernel && tree) {
    const inside = (address: number) => address >= kernel.address && address < endOf(kernel);
    const end = tree.address + treeAt(shell, tree.address).size;
    if (inside(tree.address) || (shell.has("tree-end-checked") && inside(end)))
      refuseOverlap(boot, kernel, "FDT", tree);
  }
  setWorkingTree(shell, boot.context, tree?.address ?? 0);

  const choice = ownFit(boot, "loadables");
  for (const image of choice?.names ?? []) {
    const load = async () =>
      choice && boot.loadables.push((await loadFitImage(boot, { ...choice, image }, "loadables")).piece);
    await adding("Loadable(s) is corrupt or invalid\n", load);
  }
}
