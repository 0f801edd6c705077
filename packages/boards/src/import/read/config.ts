import { InputError } from "@dryboot/bytes";
import { architectureOf, type Facts, type StoreFacts, type Variables } from "../facts.ts";
import { configuredCommands } from "./config-commands.ts";

/** The options of a build, without their `CONFIG_`. Where an option has been renamed, ask for each of its names. */
export class BuildConfig {
  readonly #values = new Map<string, string>();

  constructor(text: string, file: string) {
    for (const [index, whole] of text.split("\n").entries()) {
      const line = whole.trim();
      if (line === "" || line.startsWith("#")) continue;
      const [, name, quoted, bare] = /^CONFIG_(\w+)=(?:"(.*)"|([^"]*))$/.exec(line) ?? [];
      if (name === undefined) {
        const reason = `expected CONFIG_NAME=value, but found "${line.slice(0, 60)}"`;
        throw new InputError(reason, { file, line: index + 1 });
      }
      this.#values.set(name, quoted?.replace(/\\(.)/g, "$1") ?? bare ?? "");
    }
  }

  /** A `.config` has every option. A defconfig has only those that differ from defaults which it does not state. */
  get isComplete(): boolean {
    return this.text("SYS_ARCH") !== undefined;
  }

  has(...names: string[]): boolean {
    return this.text(...names) === "y";
  }

  /** Whether an option is on, or nothing if this file cannot tell. */
  flag(...names: string[]): boolean | undefined {
    return this.has(...names) || (this.isComplete ? false : undefined);
  }

  text(...names: string[]): string | undefined {
    return names.map((name) => this.#values.get(name)).find(Boolean);
  }

  /** An offset from the end of a medium is written as a negative number, or as its two's complement. */
  number(...names: string[]): number | undefined {
    const [, minus, digits] = /^(-?)(0x[\da-f]+|\d+)$/i.exec(this.text(...names) ?? "") ?? [];
    return digits === undefined ? undefined : Number(BigInt.asIntN(64, BigInt(digits))) * (minus ? -1 : 1);
  }
}

export const isConfig = (text: string): boolean => (text.match(/^[ \t]*CONFIG_\w+=/gm)?.length ?? 0) >= 2;

/** The stores that are built in, in the order in which U-Boot tries them. */
const STORES = {
  EEPROM: "EEPROM",
  EXT4: "EXT4",
  FAT: "FAT",
  FLASH: "Flash",
  MMC: "MMC",
  NAND: "NAND",
  NVRAM: "NVRAM",
  ONENAND: "OneNAND",
  REMOTE: "Remote",
  SATA: "SATA",
  SCSI: "SCSI",
  SPI_FLASH: "SPIFlash",
  MTD: "MTD",
  UBI: "UBI",
} as const;

export const storeNames = (config: BuildConfig): string[] =>
  Object.entries(STORES).flatMap(([option, name]) => (config.has(`ENV_IS_IN_${option}`) ? name : []));

/** What a build says about one of its stores. */
export function configuredStore(config: BuildConfig, name: string): StoreFacts {
  if (name === "FAT" || name === "EXT4") {
    return {
      name,
      interface: config.text(`ENV_${name}_INTERFACE`),
      device: config.text(`ENV_${name}_DEVICE_AND_PART`),
      file: config.text(`ENV_${name}_FILE`),
      redundantFile: config.text(`ENV_${name}_FILE_REDUND`),
    };
  }
  return {
    name,
    device: name === "MMC" ? config.text("ENV_MMC_DEVICE_INDEX", "SYS_MMC_ENV_DEV") : undefined,
    hardwarePartition: config.number("ENV_MMC_EMMC_HW_PARTITION", "SYS_MMC_ENV_PART"),
    offset: config.number("ENV_OFFSET"),
    redundantOffset: config.number("ENV_OFFSET_REDUND"),
    address: config.number("ENV_ADDR"),
    redundantAddress: config.number("ENV_ADDR_REDUND"),
    sectorSize: config.number("ENV_SECT_SIZE"),
    range: config.number("ENV_RANGE"),
    partition: name === "UBI" ? config.text("ENV_UBI_PART") : config.text("ENV_MMC_SW_PARTITION", "ENV_MMC_PARTITION"),
    file: config.text("ENV_UBI_VOLUME"),
    redundantFile: config.text("ENV_UBI_VOLUME_REDUND"),
    vidOffset: config.number("ENV_UBI_VID_OFFSET"),
  };
}

// biome-ignore format: a table
const VARIABLES = {
  bootargs: "BOOTARGS", bootcmd: "BOOTCOMMAND", bootdelay: "BOOTDELAY", baudrate: "BAUDRATE", preboot: "PREBOOT",
  ethprime: "ETHPRIME", ipaddr: "IPADDR", serverip: "SERVERIP", gatewayip: "GATEWAYIP", netmask: "NETMASK",
  rootpath: "ROOTPATH", hostname: "HOSTNAME", bootfile: "BOOTFILE", loadaddr: "SYS_LOAD_ADDR",
  bootlimit: "BOOTCOUNT_BOOTLIMIT", altbootcmd: "BOOTCOUNT_ALTBOOTCMD", mtdids: "MTDIDS_DEFAULT",
  mtdparts: "MTDPARTS_DEFAULT",
};
// biome-ignore format: a table
const IDENTITY = {
  arch: "SYS_ARCH", cpu: "SYS_CPU", board: "SYS_BOARD", board_name: "SYS_BOARD", vendor: "SYS_VENDOR", soc: "SYS_SOC",
};

/** The part of the default environment that options make. The rest is in the board's header or `.env` file. */
export function configuredVariables(config: BuildConfig): Variables {
  const options = Object.entries({ ...VARIABLES, ...(config.has("ENV_VARS_UBOOT_CONFIG") && IDENTITY) });
  const variables = new Map<string, string>();
  for (const [name, option] of options) {
    const value = config.text(option);
    if (value !== undefined && !(name === "bootlimit" && value === "0")) variables.set(name, value);
  }
  return variables;
}

export function readConfig(text: string, file: string): Facts {
  const header = /^# ([\w-]+)(?:\/\w+)? (\S+) (?:Kernel )?Configuration/m.exec(text);
  if (header && header[1] !== "U-Boot") throw new InputError(`this configures ${header[1]}, not U-Boot`, { file });
  const config = new BuildConfig(text, file);
  const chosen = Object.entries({ arm: "ARM", riscv: "RISCV", x86: "X86", powerpc: "PPC", sandbox: "SANDBOX" });
  const arch = config.text("SYS_ARCH") ?? chosen.find(([, option]) => config.has(option))?.[0];
  const wide = config.has("ARM64", "64BIT") || undefined;
  const wordBits = wide ? 64 : arch === "riscv" && config.isComplete ? 32 : undefined;
  const [store = config.has("ENV_IS_NOWHERE") ? "nowhere" : undefined] = storeNames(config);
  const release = /^v?(20\d\d\.\d\d)/.exec(header?.[2] ?? "")?.[1];
  return {
    config,
    release,
    // In a defconfig the choice of a chip implies the width.
    architecture: arch === "arm" && !wide && !config.isComplete ? undefined : architectureOf(arch, undefined, wordBits),
    prompt: config.text("SYS_PROMPT"),
    maxArgs: config.number("SYS_MAXARGS"),
    commands: configuredCommands(config, release, storeNames(config).length > 0),
    environmentSize: config.number("ENV_SIZE"),
    redundant: config.flag("ENV_REDUNDANT", "SYS_REDUNDAND_ENVIRONMENT"),
    store: store === undefined ? undefined : configuredStore(config, store),
    treeFromFirmware: config.flag("OF_BOARD", "OF_PRIOR_STAGE"),
  };
}
