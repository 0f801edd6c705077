import type { Disks } from "@dryboot/disk-fs/commands";
import type { Card } from "@dryboot/mmc";
import type { EnvironmentStore, Shell } from "@dryboot/ucmd-core";
import { type Family, once, type Wiring } from "../../wiring.ts";
import { devicesOf, diskSlots } from "./slots.ts";

/** What this family offers to other families and to the board's owner. */
export interface Parts {
  /** The block devices, as the running U-Boot knows them. */
  disks(shell: Shell): Promise<Disks>;
  /** The card in an MMC slot, for what runs before U-Boot. */
  mmcCard(number: number): Promise<Card | undefined>;
}

/** What this family needs from the host. */
export type Host = Record<never, never>;

const STORE_NAMES: Readonly<Record<string, string>> = { mmc: "MMC", fat: "FAT", ext4: "EXT4" };

/** A store whose code is loaded when it is first used. */
function lateStore(name: string, load: () => Promise<EnvironmentStore>): EnvironmentStore {
  let store: EnvironmentStore | undefined;
  const loaded = async () => (store ??= await load());
  return {
    name,
    read: async (shell) => (await loaded()).read(shell),
    write: async (...args) => (await loaded()).write(...args),
    peek: async (...args) => (await loaded()).peek?.(...args),
    chose: (...args) => store?.chose?.(...args),
  };
}

/** The number of the slot whose card should hold the environment file, if it is empty. Saying so needs none of the disk code. */
function emptyStoreSlot({ description, host }: Wiring): string | undefined {
  const store = description.environment?.store;
  if ((store?.type !== "fat" && store?.type !== "ext4") || (store.interface ?? "mmc") !== "mmc") return undefined;
  const [device = ""] = (store.device ?? "0:1").split(":");
  const slot = devicesOf("mmc", description.mmc).find(({ number }) => String(number) === device);
  return slot?.type === "sd" && !slot.size && !host.media?.[slot.slot] ? device : undefined;
}

export const family: Family = {
  slots: diskSlots,
  wire(wiring) {
    const { description, host, parts } = wiring;
    if (diskSlots(description).length === 0 && !host.hostFolder) return;
    const assembled = once(async () => (await import("./assemble.ts")).assemble(wiring));
    const disks = async (shell: Shell) => (await assembled()).disksOf(shell);
    parts.disks = disks;
    parts.mmcCard = async (number) => (await assembled()).card(number);
    parts.volumes = {
      open: async (shell, ...args) => (await disks(shell)).volume(...args),
      scan: async (shell, interfaceName) => (await disks(shell)).volumes(interfaceName),
    };
    wiring.addCommands(async () => (await assembled()).commands());

    const name = STORE_NAMES[description.environment?.store?.type ?? ""];
    if (!name) return;
    const store = lateStore(name, async () => (await assembled()).store());
    const missing = emptyStoreSlot(wiring);
    const readMissing = async (shell: Shell) => {
      shell.print(`MMC: no card present\n** Bad device specification mmc ${missing} **\n`);
      return "";
    };
    parts.environmentStore = missing === undefined ? store : { ...store, read: readMissing };
  },
};
