import { alignUp, type ByteSource, folderOf, formatSize, InputError, sourceOf } from "@dryboot/bytes";
import { diskFromFolder, PlainDisk, SECTOR } from "@dryboot/disk-fs";
import { Disks, type DisksOf, diskCommands, fileStore } from "@dryboot/disk-fs/commands";
import { Card, EXT_CSD, MmcDisk } from "@dryboot/mmc";
import { mmcCommands, mmcStore } from "@dryboot/mmc/commands";
import { type Command, type EnvironmentStore, versionDifferences } from "@dryboot/ucmd-core";
import { once, type Wiring } from "../../wiring.ts";
import { devicesOf, PLAIN_INTERFACES } from "./slots.ts";

/** An eMMC is soldered on, so it is there even with no image. */
const BLANK_EMMC = 2 ** 32;
const BOOT_SLOTS: Readonly<Record<string, string>> = { boot0: "1", boot1: "2" };

function imageIn({ host }: Wiring, slot: string): ByteSource | undefined {
  const medium = host.media?.[slot];
  return medium && "list" in medium ? diskFromFolder(medium) : medium;
}

/** A medium is as large as its image, or as the description says if that is more. */
function storageIn(wiring: Wiring, slot: string, least = 0) {
  return wiring.storage(slot, () => {
    const source = imageIn(wiring, slot);
    if (source?.size === 0 && least === 0)
      throw new InputError(`the image for ${slot} is empty`, { file: source.name });
    return { source, size: alignUp(Math.max(source?.size ?? 0, least), SECTOR) };
  });
}

function cardIn(wiring: Wiring, number: number): Card | undefined {
  const device = devicesOf("mmc", wiring.description.mmc).find((each) => each.number === number);
  if (!device) return undefined;
  const { slot, type, bootPartition, bootSize = 4 << 20, rpmbSize } = device;
  const given = wiring.host.media?.[slot] !== undefined;
  const size = device.size ?? (type === "emmc" && !given ? BLANK_EMMC : undefined);
  if (!given && !size) return undefined;
  const storage = (part: string, size: number) =>
    wiring.storage(`${slot}.${part}`, () => {
      if (part === "ext_csd" && bootPartition) {
        return { size, source: sourceOf(new Uint8Array(size).with(EXT_CSD.PARTITION_CONFIG, bootPartition << 3)) };
      }
      const source = imageIn(wiring, `${slot}.${BOOT_SLOTS[part]}`);
      if (!source || source.size <= bootSize) return { size, source };
      throw new InputError(`larger than a boot area of ${slot}, which holds ${formatSize(bootSize)}`, {
        file: source.name,
      });
    });
  const powered = wiring.retained(slot, () => ({ protectedBootAreas: 0 }));
  return new Card({ type, user: storageIn(wiring, slot, size), storage, powered, bootSize, rpmbSize });
}

/** The disks of one power cycle. Each medium is opened when it is first used. */
export function assemble(wiring: Wiring) {
  const { description, host, info } = wiring;
  const slots = devicesOf("mmc", description.mmc).map((device) => ({
    ...device,
    card: once(() => cardIn(wiring, device.number)),
  }));
  const plain = PLAIN_INTERFACES.flatMap((name) =>
    devicesOf(name, description[name])
      .filter(({ slot, size }) => size || host.media?.[slot])
      .map(({ slot, size, number }) => ({ interface: name, number, storage: () => storageIn(wiring, slot, size) })),
  );
  const hostFolder = host.hostFolder ?? (info.architecture === "sandbox" ? folderOf({}) : undefined);

  let disks: Disks | undefined;
  const disksOf: DisksOf = (shell) => {
    disks ??= new Disks(
      shell,
      (driverHost) => [
        ...slots.map((slot) => new MmcDisk(driverHost, slot)),
        ...plain.map((options) => new PlainDisk(driverHost, options)),
      ],
      hostFolder,
    );
    return disks;
  };

  const commands = (): Command[] => [
    ...diskCommands(disksOf, {
      interfaces: PLAIN_INTERFACES.filter((name) => description[name]?.length),
      editing: versionDifferences["file-editing"].in.some((version) => version === info.version),
    }),
    ...(slots.length > 0 ? mmcCommands(disksOf) : []),
  ];
  const card = (number: number) => slots.find((slot) => slot.number === number)?.card();
  return { disksOf, commands, card, store: once(() => storeOf(wiring, disksOf)) };
}

function storeOf({ description }: Wiring, disksOf: DisksOf): EnvironmentStore {
  const store = description.environment?.store;
  if (store?.type === "mmc") return mmcStore(disksOf, { ...store, device: store.device ?? 0 });
  const given = store?.type === "fat" || store?.type === "ext4" ? store : undefined;
  return fileStore(disksOf, {
    type: given?.type ?? "fat",
    interface: given?.interface ?? "mmc",
    device: given?.device ?? "0:1",
    file: given?.file ?? (given?.type === "ext4" ? "/uboot.env" : "uboot.env"),
    redundantFile: (given?.type === "fat" && given.redundantFile) || "uboot-redund.env",
  });
}
