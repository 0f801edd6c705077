import type { Shell } from "@dryboot/ucmd-core";

/** Looks up a NOR partition of `mtdparts` by its name or as `nor0,1`, printing why if there is none. */
export type FindPartition = (
  shell: Shell,
  name: string,
) => Promise<{ readonly index: number; readonly offset: number; readonly size: number } | undefined>;
