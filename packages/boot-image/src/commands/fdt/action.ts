import type { Shell, Status } from "@dryboot/ucmd-core";
import type { FlatTree } from "../../format/tree/flat-tree.ts";
import type { ImageContext } from "../context.ts";
import { onTree } from "../refusal.ts";

/** The working tree, as a sub-command of `fdt` gets it. */
export interface Working {
  readonly shell: Shell;
  readonly context: ImageContext;
  readonly tree: FlatTree;
  readonly address: number;
}

/** `args` are the words after the sub-command. No result means success. */
// biome-ignore lint/suspicious/noConfusingVoidType: an action may end in a call that returns nothing
export type Action = (working: Working, args: readonly string[]) => Status | void;

/** Runs a step that U-Boot would do with the named libfdt function, which its error line then names. */
export const libfdt = <T>(shell: Shell, name: string, step: () => T): T =>
  onTree(shell, (code) => `libfdt fdt_${name}(): ${code}\n`, step);

export const nodeAt = ({ shell, tree }: Working, path: string): number =>
  onTree(
    shell,
    (code) => `libfdt fdt_path_offset() returned ${code}\n`,
    () => tree.node(path),
  );
