import type { MtdDevice, Nand, Partition } from "@dryboot/nand-mtd";
import type { FoundPartition, MtdFinder } from "@dryboot/nand-mtd/commands";
import type { Shell } from "@dryboot/ucmd-core";
import { type Family, once } from "../../wiring.ts";

export interface Parts {
  /** The devices, in the order of their slots: to mark a block bad, flip a bit, or look at blocks and pages. */
  nand: () => Promise<readonly Nand[]>;
  mtd: {
    /** Makes other flash known to `mtd`, `mtdparts` and `ubi`. Call it while wiring. */
    add(find: MtdFinder, partitions?: readonly Partition[]): void;
    /** Looks up a partition of `mtdparts`, printing why if there is none. */
    findPartition(shell: Shell, name: string, type: MtdDevice["type"]): Promise<FoundPartition | undefined>;
  };
}

export type Host = Record<never, never>;

export const family: Family = {
  slots: ({ nand = [] }) => nand.map((_, i) => `nand${i}`),

  async wire(wiring) {
    const { description, host, parts } = wiring;
    const { nand = [], environment } = description;
    const others: { find: MtdFinder; partitions?: readonly Partition[] }[] = [];
    const flash = once(async () => (await import("./flash.ts")).wireFlash(wiring, others));
    parts.mtd = {
      add: (find, partitions) => others.push({ find, partitions }),
      findPartition: async (...args) => (await flash()).findPartition(...args),
    };
    wiring.addCommands(async () => (nand.length + others.length > 0 ? (await flash()).commands() : []));

    const store = environment?.store;
    if (store?.type === "ubi" || (store?.type === "nand" && nand.length > 0)) {
      parts.environmentStore = (await flash()).environment(store);
    }
    if (nand.length === 0) return;
    parts.nand = async () => (await flash()).nands;
    // An image that does not fit is refused at once.
    if (nand.some((_, i) => host.media?.[`nand${i}`])) await flash();
    wiring.onStart((shell) =>
      shell.print(`NAND:  ${nand.reduce((total, { size }) => total + size, 0) / 2 ** 20} MiB\n`),
    );
  },
};
