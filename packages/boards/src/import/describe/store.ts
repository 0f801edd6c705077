import { alignUp, formatSize, hex } from "@dryboot/bytes";
import type { BoardDescription } from "../../description.ts";
import { defined, type Facts, type Guesser, type StoreFacts } from "../facts.ts";
import { configuredStore, storeNames } from "../read/config.ts";

type Environment = NonNullable<BoardDescription["environment"]>;
export type Store = NonNullable<Environment["store"]>;

const KEY = "environment.store";
const INTERFACES = ["mmc", "usb", "virtio", "scsi", "nvme"] as const;
/** Below the first partition of a disk, and above U-Boot in a small flash. */
const GUESSED_END = 1 << 20;

interface Context {
  readonly facts: StoreFacts;
  readonly size: number;
  readonly redundant: boolean;
  readonly guess: Guesser;
}

function offsets({ facts, size, redundant, guess }: Context, block: number) {
  const span = alignUp(size, facts.sectorSize || block);
  const offset = facts.offset ?? Math.max(GUESSED_END - (redundant ? 2 : 1) * span, 0);
  if (facts.offset === undefined)
    guess(KEY, `The offset 0x${hex(offset)} in ${facts.name} is a guess. The .config has it.`);
  else if (redundant && facts.redundantOffset === undefined)
    guess(KEY, "The second copy is taken to follow the first.");
  return { offset, redundantOffset: redundant ? (facts.redundantOffset ?? offset + span) : undefined };
}

function fileStore({ facts, redundant, guess }: Context, type: "fat" | "ext4"): Store | undefined {
  const name = INTERFACES.find((known) => known === (facts.interface ?? "mmc"));
  if (!name) return undefined;
  if (!facts.device) guess(KEY, `The file is taken to be uboot.env, on the first bootable partition of ${name} 0.`);
  else if (facts.device.startsWith(":"))
    guess(KEY, `The file is on the device that the board started from, taken as ${name} 0.`);
  const place = { interface: name, device: (facts.device ?? ":auto").replace(/^:/, "0:"), file: facts.file };
  return type === "fat"
    ? { type, ...place, redundantFile: redundant ? facts.redundantFile : undefined }
    : { type, ...place };
}

function mmcStore(context: Context): Store {
  const { device, hardwarePartition, partition } = context.facts;
  if (device === undefined) context.guess(KEY, "The environment is taken to be on mmc 0.");
  const place = partition ? { partition } : offsets(context, 512);
  return { type: "mmc", device: Number(device ?? 0), hardwarePartition: hardwarePartition || undefined, ...place };
}

/** A chip is taken to fill the aligned window of this size that holds the environment. */
export const FLASH_WINDOW = 16 << 20;

function flashStore(context: Context): Store {
  const { address, redundantAddress } = context.facts;
  const [offset, redundantOffset] = [address, redundantAddress].map((at) =>
    at === undefined ? at : at % FLASH_WINDOW,
  );
  return { type: "flash", ...offsets({ ...context, facts: { ...context.facts, offset, redundantOffset } }, 0x20000) };
}

function storeOf(context: Context): Store | undefined {
  const { name, sectorSize, range, partition, file, redundantFile, vidOffset } = context.facts;
  if (name === "nowhere") return { type: "nowhere" };
  if (name === "FAT" || name === "EXT4") return fileStore(context, name === "FAT" ? "fat" : "ext4");
  if (name === "MMC") return mmcStore(context);
  if (name === "SPIFlash") return { type: "spi", ...offsets(context, 0x10000), sectorSize: sectorSize || undefined };
  if (name === "Flash") return flashStore(context);
  if (name === "NAND") return { type: "nand", ...offsets(context, 0x20000), range: range || undefined };
  if (name !== "UBI" || !partition || !file) return undefined;
  const redundantVolume = context.redundant ? redundantFile : undefined;
  return { type: "ubi", partition, volume: file, redundantVolume, vidOffset: vidOffset || undefined };
}

/** All that is known of the store in use. A log names it; the options and the tree place it. */
export function storeFacts({ store, config, tree }: Facts): StoreFacts | undefined {
  if (!store) return undefined;
  const configured = config && defined(configuredStore(config, store.name));
  return { ...store, ...configured, ...(store.name === "MMC" && tree && defined(tree.store)) };
}

/** The size, copies and place of the stored environment. `used` is what the default variables take. */
export function describeStore(all: Facts, used: number, guess: Guesser) {
  const size = all.environmentSize ?? Math.max(0x10000, 2 ** Math.ceil(Math.log2(2 * used)));
  const redundant = all.redundant ?? false;
  if (all.environmentSize === undefined) {
    const where = "A .config, fw_env.config or log of `printenv` has the size.";
    guess("environment.size", `One copy of ${formatSize(size)} is a guess. ${where}`);
  }
  const facts = storeFacts(all);
  const others = all.config ? storeNames(all.config).filter((name) => name !== facts?.name) : [];
  if (facts && others.length > 0)
    guess(KEY, `${facts.name} was chosen, though the build can also use ${others.join(", ")}.`);
  const store = facts && storeOf({ facts, size, redundant, guess });
  if (!store) {
    const why = facts
      ? `An environment in ${facts.name} cannot be described from these files`
      : "No file says where it is";
    guess(KEY, `${why}, so \`saveenv\` keeps nothing.`);
  }
  return { size, redundant, store: store ?? ({ type: "nowhere" } as const) };
}
