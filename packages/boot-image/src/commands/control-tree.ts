import { concatBytes } from "@dryboot/bytes";
import type { Shell } from "@dryboot/ucmd-core";
import { encodeTree } from "../format/tree/encode.ts";
import { encodeCells } from "../format/tree/values.ts";
import { heapAddress } from "./own-memory.ts";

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
