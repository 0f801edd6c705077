import { alignUp, hex } from "@dryboot/bytes";
import { readImageHeader } from "../../format/kernel-headers.ts";
import { worded } from "../context.ts";
import { touch, writtenSize } from "../ram.ts";
import { refuse } from "../refusal.ts";
import type { Range } from "./free-memory.ts";
import type { Boot, Kernel } from "./state.ts";

const TWO_MIB = 2 << 20;

/** Where a flat `Image` must run, and the RAM that it needs there. `atBase` asks for the start of RAM in any case. */
export function footprintOf({ shell }: Boot, address: number, atBase = false): Range {
  const { architecture, banks } = shell.board;
  if (architecture !== "arm64" && architecture !== "riscv64") {
    refuse("Booting is not supported on the sandbox.\n", {
      why: "the sandbox has no `Image` format",
    });
  }
  touch(shell, address, 64);
  const name = architecture === "arm64" ? "ARM64" : "RISCV";
  const header =
    readImageHeader(shell.memory.source(address), architecture) ??
    refuse(`Bad Linux ${name} Image magic!\n`, {
      why: `it does not start like a Linux Image for ${architecture}`,
      fix: "Check that the load succeeded. A uImage or FIT is started with `bootm`.",
    });
  const [{ base, size } = { base: 0, size: 0 }] = banks;
  if (architecture === "riscv64") {
    if (header.imageSize === 0) refuse("Image lacks image_size field, error!\n");
    return {
      address: address >= base && address < base + size ? base + header.textOffset : address,
      size: header.imageSize,
    };
  }
  if (header.imageSize === 0) shell.print("Image lacks image_size field, assuming 16MiB\n");
  const { textOffset, imageSize } = header.imageSize === 0 ? { textOffset: 0x80000, imageSize: 16 << 20 } : header;
  const start = header.anywhere && !atBase ? address - textOffset : base;
  return { address: alignUp(start, TWO_MIB) + textOffset, size: imageSize };
}

/** Moves a flat `Image` to where it must run. */
export function settleImage(boot: Boot, kernel: Kernel, footprint: Range): Kernel {
  const { shell } = boot;
  const { address: to, size } = footprint;
  if (to === kernel.address) return { ...kernel, footprint, entry: to };
  shell.print(
    `Moving Image from 0x${hex(kernel.address)} to 0x${hex(to)}, end=${worded(shell, "0x", "")}${hex(to + size)}\n`,
  );
  boot.rely({ ...kernel, size: Math.min(kernel.size, size) }, "the kernel");
  touch(shell, to, size, "write");
  // U-Boot moves the BSS too. Where both sides are still blank, that changes nothing.
  const moved = Math.max(writtenSize(shell, kernel.address, size), writtenSize(shell, to, size));
  shell.memory.copy(to, kernel.address, moved, `${kernel.source ?? "the kernel"} (moved)`);
  return { ...boot.moved(kernel, to, Math.min(kernel.size, size)), footprint, entry: to };
}
