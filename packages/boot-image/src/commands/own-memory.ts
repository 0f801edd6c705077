import { alignDown, concatBytes } from "@dryboot/bytes";
import type { Shell } from "@dryboot/ucmd-core";
import { encodeTree } from "../format/tree/encode.ts";
import { encodeCells } from "../format/tree/values.ts";

/** U-Boot's own RAM. On a board that describes none, the top sixteenth of the first bank stands in. */
export function ownMemory({ board }: Shell): { address: number; size: number } {
  const [{ base, size } = { base: 0, size: 0 }] = board.banks;
  return board.reserved[0] ?? { address: base + size - size / 16, size: size / 16 };
}

/** Where U-Boot keeps one thing of each kind that it would take from its heap. */
export function heapAddress(shell: Shell, use: "control tree" | "script" | "tree" | "image"): number {
  const { address, size } = ownMemory(shell);
  const sixteenths = { "control tree": 1, script: 2, tree: 3, image: 8 }[use];
  return alignDown(address + (size / 16) * sixteenths, 0x1000);
}

/** Puts a small tree that describes the board in U-Boot's own RAM, and returns its address. */
export function placeControlTree(shell: Shell, model: string, compatible: readonly string[]): number {
  const { banks } = shell.board;
  const tree = encodeTree({
    "#address-cells": 2,
    "#size-cells": 2,
    model,
    compatible,
    chosen: {},
    [`memory@${banks[0]?.base.toString(16)}`]: {
      device_type: "memory",
      reg: concatBytes(banks.flatMap(({ base, size }) => [encodeCells(base, 2), encodeCells(size, 2)])),
    },
  });
  const address = heapAddress(shell, "control tree");
  shell.memory.load(address, tree, "U-Boot's own device tree");
  return address;
}
