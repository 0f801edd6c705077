import type { ByteOrder } from "@dryboot/bytes";
import type { Partition } from "@dryboot/nand-mtd";
import type { Architecture } from "@dryboot/ucmd-core";
import type { BoardDescription } from "../description.ts";
import type { BuildConfig } from "./read/config.ts";

export type Bank = BoardDescription["ram"][number];
export type Variables = ReadonlyMap<string, string>;

/** The names under which U-Boot says "Loading Environment from ...". */
export type StoreName = "nowhere" | "FAT" | "EXT4" | "MMC" | "SPIFlash" | "Flash" | "NAND" | "UBI" | (string & {});

/** Where the environment is stored, as far as an input tells. */
export interface StoreFacts {
  readonly name: StoreName;
  readonly interface?: string;
  /** A number, or for a file `0:1`. */
  readonly device?: string;
  readonly hardwarePartition?: number;
  readonly offset?: number;
  readonly redundantOffset?: number;
  /** Of parallel flash, which is placed by address. */
  readonly address?: number;
  readonly redundantAddress?: number;
  readonly sectorSize?: number;
  readonly range?: number;
  readonly partition?: string;
  /** A file, or a UBI volume. */
  readonly file?: string;
  readonly redundantFile?: string;
  readonly vidOffset?: number;
}

/** What U-Boot's own device tree says of the board. */
export interface TreeFacts {
  readonly model: string;
  readonly compatible: readonly string[];
  readonly ram: readonly Bank[];
  readonly mmc: ReadonlyMap<number, "sd" | "emmc">;
  readonly nandPartitions: readonly Partition[];
  /** The place of an environment in MMC, which overrides the build's. */
  readonly store: Pick<StoreFacts, "offset" | "redundantOffset" | "partition">;
}

/** What one input says for certain. Its text is Unicode. */
export interface Facts {
  /** Such as `2023.01`. */
  readonly release?: string;
  /** An architecture that dryboot lacks has U-Boot's name for it. */
  readonly architecture?: Architecture | (string & {});
  readonly wordBits?: number;
  readonly byteOrder?: ByteOrder;
  readonly ram?: readonly Bank[];
  readonly ramSize?: number;
  /** The lowest address of the RAM that U-Boot keeps for itself. */
  readonly ownRamStart?: number;
  readonly prompt?: string;
  readonly maxArgs?: number;
  readonly commands?: readonly string[];
  /** The environment that is built in. */
  readonly defaults?: Variables;
  /** The environment of a running board. */
  readonly printed?: Variables;
  /** Whether that board had found no saved environment. */
  readonly unsaved?: boolean;
  readonly environmentSize?: number;
  readonly redundant?: boolean;
  readonly store?: StoreFacts;
  readonly model?: string;
  readonly tree?: TreeFacts;
  /** Whether U-Boot gets its tree from the firmware that starts it. */
  readonly treeFromFirmware?: boolean;
  readonly nandSize?: number;
  readonly spi?: { readonly name: string; readonly size: number };
  readonly config?: BuildConfig;
}

/** Something that the inputs did not settle. */
export interface Guess {
  /** The key of the board file to check. */
  readonly key: string;
  readonly message: string;
}

export type Guesser = (key: string, message: string) => void;

/** The same object without its keys that hold nothing. */
export const defined = <T extends object>(object: T): T =>
  Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as T;

/** U-Boot's `arch` and `cpu` as one name. It calls both widths of Arm `arm`, and both of RISC-V `riscv`. */
export function architectureOf(arch?: string, cpu?: string, wordBits?: number): string | undefined {
  if (arch === "riscv") return wordBits === 32 ? "riscv32" : "riscv64";
  if (arch !== "arm") return arch;
  return (wordBits ?? (cpu === "armv8" ? 64 : 32)) === 64 ? "arm64" : "arm";
}

/** The release in a banner, which has the build's date in brackets. SPL's banner does not match. */
export const releaseIn = (text: string): string | undefined =>
  /U-Boot v?(20\d\d\.\d\d|[01]\.\d\.\d)[^\s\0]{0,100} \(/.exec(text)?.[1];
