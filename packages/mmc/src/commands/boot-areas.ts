import { hex } from "@dryboot/bytes";
import { FAILURE, parseDecimal, type Shell, type Status, SUCCESS, type Subcommand, USAGE } from "@dryboot/ucmd-core";
import { permanentChange } from "../findings.ts";
import { ACCESS_MASK, AREA_NAMES, BOOT_UNIT, BOOT_WP, EXT_CSD } from "../model/ext-csd.ts";
import type { Slots } from "./slots.ts";

const BOOT_NAMES = ["default", "boot0", "boot1", "", "", "", "", "user"];
const NOT_EMMC = "It is not an eMMC device";
/** Micron, Samsung and SanDisk: the makers whose way of resizing U-Boot knows. */
const RESIZABLE = [0x13, 0x15, 0x45];

const byte = (text?: string) => parseDecimal(text) & 0xff;

function say(shell: Shell, line: string, status: Status): Status {
  shell.print(`${line}\n`);
  return status;
}

function partitionConfig(slots: Slots, shell: Shell, argv: readonly string[]): Status {
  if (argv.length === 1 || argv.length === 4) return USAGE;
  const started = slots.startEmmc(shell, parseDecimal(argv[1]), "PARTITION_CONFIG only exists on eMMC");
  if (!started) return FAILURE;
  const { disk, card } = started;
  if (argv.length < 5) {
    const [config, variable] = [disk.partitionConfig, argv[2]];
    const named = (value: number, names: readonly string[]) =>
      `0x${hex(value)}${shell.has("mmc-output") ? ` (${names[value]})` : ""}`;
    if (variable !== undefined) shell.env.setHex(variable, (config >> 3) & 7);
    shell.print(`EXT_CSD[179], PARTITION_CONFIG:\nBOOT_ACK: 0x${(config >> 6) & 1}\n`);
    shell.print(`BOOT_PARTITION_ENABLE: ${named((config >> 3) & 7, BOOT_NAMES)}\n`);
    return say(shell, `PARTITION_ACCESS: ${named(config & ACCESS_MASK, AREA_NAMES)}`, SUCCESS);
  }
  const field = (names: readonly string[], text = "") =>
    /^\d/.test(text) || !shell.has("mmc-names") ? byte(text) : Math.max(0, names.lastIndexOf(text));
  const config = ((byte(argv[2]) << 6) | (field(BOOT_NAMES, argv[3]) << 3) | field(AREA_NAMES, argv[4])) & 0xff;
  if (!card.switch(EXT_CSD.PARTITION_CONFIG, config)) return FAILURE;
  disk.partitionConfig = config;
  return SUCCESS;
}

function bootBus(slots: Slots, shell: Shell, argv: readonly string[]): Status {
  if (argv.length !== 5) return USAGE;
  const [width, reset, mode] = [byte(argv[2]), byte(argv[3]), byte(argv[4])];
  const started = slots.startEmmc(shell, parseDecimal(argv[1]), "BOOT_BUS_WIDTH only exists on eMMC");
  if (!started) return FAILURE;
  if (width > 2) return say(shell, `boot_bus_width ${width} is invalid`, FAILURE);
  // U-Boot names the wrong field for a bad mode.
  if (reset > 1 || mode > 2) return say(shell, `reset_boot_bus_width ${reset > 1 ? reset : mode} is invalid`, FAILURE);
  started.card.switch(EXT_CSD.BOOT_BUS_CONDITIONS, (mode << 3) | (reset << 2) | width);
  return say(shell, `Set to BOOT_BUS_WIDTH = 0x${width}, RESET = 0x${reset}, BOOT_MODE = 0x${mode}`, SUCCESS);
}

function resize(slots: Slots, shell: Shell, argv: readonly string[]): Status {
  if (argv.length !== 4) return USAGE;
  const [boot, rpmb] = [parseDecimal(argv[2]), parseDecimal(argv[3])];
  const started = slots.startEmmc(shell, parseDecimal(argv[1]), NOT_EMMC);
  if (!started) return FAILURE;
  const { manufacturer } = started.disk.slot;
  const known = RESIZABLE.includes(manufacturer);
  if (!known && shell.has("mmc-output")) shell.print(`Unsupported manufacturer id 0x${hex(manufacturer, 2)}\n`);
  const units = (megabytes: number) => (megabytes * 2 ** 20) / BOOT_UNIT;
  if (!known || !started.card.resize(units(boot), units(rpmb)))
    return say(shell, "EMMC boot partition Size change Failed.", FAILURE);
  return say(shell, `EMMC boot partition Size ${boot} MB\nEMMC RPMB partition Size ${rpmb} MB`, SUCCESS);
}

function resetFunction(slots: Slots, shell: Shell, argv: readonly string[]): Status {
  if (argv.length !== 3) return USAGE;
  const value = byte(argv[2]);
  if (value > 2) return say(shell, "Invalid RST_n_ENABLE value", USAGE);
  const started = slots.startEmmc(shell, parseDecimal(argv[1]), "RST_n_FUNCTION only exists on eMMC");
  if (!started) return FAILURE;
  const { disk, card } = started;
  const done = card.switch(EXT_CSD.RST_N_FUNCTION, value);
  if (!done)
    shell.report(
      permanentChange(`RST_n_FUNCTION of ${disk.name} has been written before, and cannot be written again`),
    );
  else if (value > 0)
    shell.report(
      permanentChange(`The reset pin of ${disk.name} is now ${value === 1 ? "enabled" : "disabled"} for good`),
    );
  return done ? SUCCESS : FAILURE;
}

function protect(slots: Slots, shell: Shell, [, which]: readonly string[]): Status {
  const started = slots.startEmmc(shell, slots.current, NOT_EMMC);
  if (!started) return FAILURE;
  const only =
    which === undefined ? 0 : ([BOOT_WP.ONLY_ONE, BOOT_WP.ONLY_ONE | BOOT_WP.SECOND][parseDecimal(which)] ?? 0);
  started.card.switch(EXT_CSD.BOOT_WP, BOOT_WP.POWER_ON | only);
  return say(shell, "boot areas protected", SUCCESS);
}

/** The sub-commands for an eMMC's boot areas and its reset pin. */
export function bootSubcommands(slots: Slots): Subcommand[] {
  const entry = (name: string, maxArgs: number, run: typeof protect): Subcommand => ({
    name,
    maxArgs,
    repeatable: false,
    run: (shell, argv) => run(slots, shell, argv),
  });
  return [
    entry("wp", 2, protect),
    entry("bootbus", 5, bootBus),
    entry("bootpart-resize", 4, resize),
    entry("partconf", 5, partitionConfig),
    entry("rst-function", 3, resetFunction),
  ];
}
