import { alignDown, hex } from "@dryboot/bytes";
import type { BootPart, MemoryRegion } from "@dryboot/ucmd-core";
import { readZImageHeader } from "../../format/kernel-headers.ts";
import type { FlatTree } from "../../format/tree/flat-tree.ts";
import { treeAt } from "../ram.ts";
import type { Range } from "./free-memory.ts";
import { isSandbox } from "./platforms.ts";
import type { Boot, Kernel, Piece } from "./state.ts";

const ZIMAGE_ALIGNMENT = 128 << 20;

/** Where a zImage unpacks itself, once U-Boot is gone. */
function selfUnpacked({ shell }: Boot, { address }: Kernel): Range | undefined {
  const unpacked =
    shell.board.architecture === "arm" ? readZImageHeader(shell.memory.source(address))?.unpacked : undefined;
  return unpacked && { address: alignDown(address, ZIMAGE_ALIGNMENT) + unpacked.textOffset, size: unpacked.size };
}

/** What the kernel will read in the tree's /chosen. A script may have put an initrd there by itself. */
function readChosen(boot: Boot, tree: FlatTree | undefined): { bootargs?: string; initrd?: Piece } {
  const chosen = tree?.find("/chosen");
  if (!tree || chosen === undefined) return {};
  const [start = 0, end = 0] = ["start", "end"].map((edge) => tree.number(chosen, `linux,initrd-${edge}`));
  const mapped = end > start && boot.shell.memory.bus.reach(start, end - start) === end - start;
  return {
    bootargs: tree.text(chosen, "bootargs"),
    initrd: mapped ? boot.piece(start, { offset: 0, size: end - start }) : undefined,
  };
}

export function announce({ shell }: Boot, kernel: Kernel, fake = false): void {
  const { architecture } = shell.board;
  const newer = shell.has("newer-boot-messages");
  if (kernel.os !== "linux") return;
  if (newer || (architecture !== "sandbox" && architecture !== "powerpc")) {
    shell.print(`\nStarting kernel ...${fake ? `${newer ? " " : ""}(fake run for tracing)` : ""}\n\n`);
  }
  if (isSandbox(shell)) shell.print(`## Transferring control to Linux (at address ${hex(kernel.entry, 8)})...\n`);
}

/** Ends U-Boot, saying what the kernel finds. */
export function handOff(boot: Boot, started: Kernel, commandLine = boot.shell.env.get("bootargs")): never {
  const { shell } = boot;
  const kernel = { ...started, footprint: started.footprint ?? selfUnpacked(boot, started) };
  boot.kernel = kernel;
  const tree = boot.tree && treeAt(shell, boot.tree.address);
  const valid = tree?.headerError ? undefined : tree;
  const chosen = readChosen(boot, valid);
  // With a tree, only that tells the kernel of an initrd. The sandbox tells it nothing, so what it found is shown.
  const initrd = (tree && !boot.initrdPlaced && !isSandbox(shell) ? undefined : boot.initrd) ?? chosen.initrd;
  const fdt = boot.tree && { ...boot.tree, size: valid?.usedSize ?? boot.tree.size };
  boot.rely(kernel, "the kernel");
  for (const [piece, role] of [
    [initrd, "the initrd"],
    [fdt, "the device tree"],
  ] as const) {
    if (!piece) continue;
    boot.rely(piece, role);
    boot.noteFootprint(piece, role);
  }
  const describe = (piece: Piece): BootPart => {
    const { address, size, source } = piece;
    return { address, size, sha256: boot.sha256(piece), source };
  };
  const region = (name: string, range: Range | undefined): MemoryRegion[] =>
    range ? [{ name, address: range.address, size: range.size }] : [];
  const whole = fdt && { ...fdt, size: valid?.size ?? fdt.size };
  return shell.halt({
    outcome: "handoff",
    handoff: {
      command: boot.command,
      bootargs: (tree ? chosen.bootargs : commandLine) ?? "",
      entry: kernel.entry,
      kernel: describe(kernel),
      initrd: initrd && describe(initrd),
      fdt: whole && { ...describe(whole), originalSha256: boot.treeSha256 },
      memory: [
        ...region("kernel", (kernel.footprint?.size ?? 0) > 0 ? kernel.footprint : kernel),
        ...region("initrd", initrd),
        ...region("fdt", whole),
        ...boot.loadables.flatMap((piece) => region(piece.source ?? "loadable", piece)),
        ...shell.board.reserved,
      ],
    },
  });
}
