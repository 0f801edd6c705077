import { alignDown } from "@dryboot/bytes";
import type { Shell } from "@dryboot/ucmd-core";

/** U-Boot's own RAM. On a board that describes none, the top sixteenth of the first bank stands in. */
function ownMemory({ board }: Shell): { address: number; size: number } {
  const [{ base, size } = { base: 0, size: 0 }] = board.banks;
  return board.reserved[0] ?? { address: base + size - size / 16, size: size / 16 };
}

/** Where U-Boot keeps one thing of each kind that it would take from its heap. */
export function heapAddress(shell: Shell, use: "control tree" | "script" | "tree" | "firmware" | "image"): number {
  const { address, size } = ownMemory(shell);
  const sixteenths = { "control tree": 1, script: 2, tree: 3, firmware: 7, image: 8 }[use];
  return alignDown(address + (size / 16) * sixteenths, 0x1000);
}
