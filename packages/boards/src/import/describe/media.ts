import { alignDown, formatSize, hex } from "@dryboot/bytes";
import { spiNorParts } from "@dryboot/nor-flash";
import type { BoardDescription } from "../../description.ts";
import { PLAIN_INTERFACES } from "../../families/disks/slots.ts";
import type { Bank, Facts, Guesser, Variables } from "../facts.ts";
import { FLASH_WINDOW, type Store, storeFacts } from "./store.ts";

interface Context {
  readonly facts: Facts;
  readonly variables: Variables;
  readonly store: Store;
  readonly ram: readonly Bank[];
  readonly guess: Guesser;
  /** Whether the board has a command, or may have. */
  has(command: string): boolean;
}

/** 131072 blocks of 128 KiB are the most that a board file allows. */
const LARGEST_NAND = 2 ** 34;

const powerOfTwoFrom = (least: number) => 2 ** Math.ceil(Math.log2(least));
const endOf = (store: Store) => ("offset" in store ? Math.max(store.offset ?? 0, store.redundantOffset ?? 0) + 1 : 0);

/** The devices of an interface that the environment or its store names, and device 0. */
function numbersOf({ variables, store }: Context, name: string): number[] {
  const scripts = [...variables].map((entry) => entry.join("=")).join("\n");
  const mention = new RegExp(`(?:\\b|_)${name}(?: dev |dev=| )?(\\d)\\b`, "g");
  const named = [...scripts.matchAll(mention)].map(([, number]) => Number(number));
  const stored = store.type === name || ("interface" in store && store.interface === name);
  return [0, ...named, ...(stored && "device" in store ? [Number.parseInt(String(store.device), 10) || 0] : [])];
}

const sorted = (numbers: Iterable<number>) => [...new Set(numbers)].sort((a, b) => a - b);

function cards(context: Context): BoardDescription["mmc"] {
  const { facts, store, guess } = context;
  const known = new Map(facts.tree?.mmc);
  if (store.type === "mmc" && store.hardwarePartition) known.set(store.device ?? 0, "emmc");
  const numbers = sorted([...known.keys(), ...numbersOf(context, "mmc")]);
  const unknown = numbers.filter((number) => !known.has(number));
  if (unknown.length > 0) guess("mmc", `mmc ${unknown.join(", ")}: taken for SD. Only \`type: emmc\` has boot areas.`);
  return numbers.map((number) => ({ number, type: known.get(number) ?? "sd" }));
}

function serialFlash({ facts: { spi, config }, store, guess }: Context): BoardDescription["spi"] {
  const size = spi?.size ?? Math.max(16 << 20, store.type === "spi" ? endOf(store) : 0);
  const named = spiNorParts.find(({ name }) => name === spi?.name);
  const part = named ?? spiNorParts.find((each) => each.size >= size && each.smallSectors) ?? spiNorParts.at(-1);
  if (!part) return undefined;
  if (!named) guess("spi", `The ${part.name} of ${formatSize(part.size)} stands in for the board's chip.`);
  return [
    {
      part: part.name,
      bus: config?.number("SF_DEFAULT_BUS") || undefined,
      chipSelect: config?.number("SF_DEFAULT_CS") || undefined,
      useSmallSectors: config?.flag("SPI_FLASH_USE_4K_SECTORS"),
    },
  ];
}

function nandFlash({ facts: { nandSize, config, tree }, store, guess }: Context): BoardDescription["nand"] {
  const partitions = (tree?.nandPartitions ?? []).filter(({ offset, size }) => offset + size <= LARGEST_NAND);
  const used = partitions.reduce((end, { offset, size }) => Math.max(end, offset + size), 256 << 20);
  const size = powerOfTwoFrom(nandSize ?? Math.max(used, store.type === "nand" ? endOf(store) : 0));
  const [pageSize, oobSize, blockSize] = ["PAGE_SIZE", "OOBSIZE", "BLOCK_SIZE"].map((name) =>
    config?.number(`SYS_NAND_${name}`),
  );
  const shaped = pageSize && oobSize && blockSize;
  const open = [!nandSize && `size of ${formatSize(size)}`, !shaped && "pages and blocks", "ECC"].filter(Boolean);
  guess("nand", `Check the chip's ${open.join(", ")}. \`dryboot nand detect\` finds a dump's layout.`);
  return [{ size, ...(shaped && { pageSize, oobSize, blockSize }), ...(partitions.length > 0 && { partitions }) }];
}

/** A chip is described only to hold the environment: nothing in a build says what is on the board. */
function parallelFlash({ facts, ram, guess }: Context): BoardDescription["flash"] {
  const { address, sectorSize = 0x20000 } = storeFacts(facts) ?? {};
  const isFree = (at: number) => ram.every(({ base, size }) => at + FLASH_WINDOW <= base || at >= base + size);
  const base = address === undefined ? ([0].find(isFree) ?? 2 ** 32 - FLASH_WINDOW) : alignDown(address, FLASH_WINDOW);
  guess(
    "flash",
    `A CFI chip of ${formatSize(FLASH_WINDOW)} at 0x${hex(base)} stands in for the one with the environment.`,
  );
  const part = {
    name: "cfi",
    commandSet: "intel" as const,
    manufacturer: 0x89,
    device: [0x18],
    widths: [16 as const],
    regions: [{ count: FLASH_WINDOW / sectorSize, size: sectorSize }],
    bufferSize: 32,
    wordMicroseconds: [64, 256] as [number, number],
    bufferMicroseconds: [128, 1024] as [number, number],
    eraseMilliseconds: [1024, 4096] as [number, number],
  };
  return [{ part, base }];
}

/** A slot or a chip for each kind of medium, and each firmware service, that the board has a command for. */
export function describeMedia(context: Context): Partial<BoardDescription> {
  const { facts, store, has } = context;
  const stores = (name: string) => store.type === name || ("interface" in store && store.interface === name);
  // Chips come with guesses of their own, so a board whose commands are unknown is given only those that it shows.
  const hasChip = (command: string) =>
    facts.commands?.includes(command) ?? facts.config?.has(`CMD_${command.toUpperCase()}`);
  const disks = PLAIN_INTERFACES.filter((name) => has(name) || stores(name)).map((name) => [
    name,
    sorted(numbersOf(context, name)).map((number) => ({ number })),
  ]);
  return {
    mmc: has("mmc") || stores("mmc") ? cards(context) : undefined,
    ...Object.fromEntries(disks),
    spi: hasChip("sf") || facts.spi || stores("spi") ? serialFlash(context) : undefined,
    nand: hasChip("nand") || facts.nandSize || stores("nand") || stores("ubi") ? nandFlash(context) : undefined,
    flash: stores("flash") ? parallelFlash(context) : undefined,
    network:
      has("tftpboot") || has("dhcp")
        ? {
            tftpSize: facts.config?.has("TFTP_TSIZE") || undefined,
            keepServer: facts.config?.has("BOOTP_SERVERIP") || undefined,
          }
        : undefined,
    efi: facts.commands?.includes("bootefi") || undefined,
    fwCfg: facts.commands?.includes("qfw") ? {} : undefined,
    usbGadget: facts.commands?.includes("ums") || undefined,
  };
}
