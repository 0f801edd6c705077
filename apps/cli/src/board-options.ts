import { type Command, InvalidArgumentError, Option } from "commander";
import { addNetworkOptions, type NetworkFlags } from "./host/network.ts";

/** The options that put an image in a slot, and what each takes. */
export const MEDIA_OPTIONS = {
  mmc: "an SD card or eMMC: an image, or a folder to make a card from",
  usb: "a USB disk",
  virtio: "a virtio disk",
  scsi: "a SCSI disk",
  nvme: "an NVMe disk",
  nand: "a NAND chip's contents",
  spi: "a SPI NOR chip's contents",
  flash: "a parallel NOR chip's contents",
} as const;

export type BoardFlags = NetworkFlags & { readonly [Kind in keyof typeof MEDIA_OPTIONS]?: readonly string[] } & {
  readonly board?: string;
  readonly host?: string;
  readonly tftp?: string;
  readonly env?: readonly string[];
  readonly set?: readonly string[];
  readonly stub?: readonly string[];
  readonly hold?: readonly string[];
  readonly uboot?: string;
  readonly state?: string;
  readonly maxSteps?: number;
  readonly traceBus?: boolean;
  readonly qfw?: readonly string[];
  readonly eeprom?: readonly string[];
  readonly vcd?: string;
  readonly traceMap?: string;
  readonly quiet?: boolean;
  readonly json?: boolean;
};

export const collect = (value: string, earlier: readonly string[] = []) => [...earlier, value];

export function positiveInteger(text: string): number {
  const value = Number(text);
  if (!Number.isSafeInteger(value) || value < 1) throw new InvalidArgumentError("Expected a whole number, 1 or more.");
  return value;
}

/** The options of every command that runs a board. `openBoard` acts on them. */
export function withBoardOptions(command: Command): Command {
  command
    .optionsGroup("Board options:")
    .option("--board <name|file>", "a built-in board or a board file (default: generic-arm64)");
  for (const [kind, about] of Object.entries(MEDIA_OPTIONS))
    command.addOption(new Option(`--${kind} <[n=]image>`, about).argParser(collect));
  command
    .option("--eeprom <[bus:]chip=image>", "an I2C EEPROM's contents, such as 57=vpd.bin", collect)
    .option("--qfw <kernel|initrd=file>", "what QEMU's -kernel or -initrd would give", collect)
    .option("--host <dir>", "the folder behind hostfs")
    .option("--tftp <dir>", "the folder behind the TFTP server")
    .option("--env <file>", "variables to set: name=value lines, or an environment image", collect)
    .option("--set <name=value>", "a variable to set", collect)
    .option("--hold <button|pin=0|1>", "hold a button down, or an input pin at a level", collect)
    .option("--uboot <version>", "the U-Boot to behave as: 2026.07 or 2023.01")
    .option("--stub <command[=status]>", "stand in for a command that dryboot lacks", collect)
    .option("--state <dir>", "keep what the board writes from one run to the next")
    .option("--max-steps <n>", "the work after which a script counts as hung (default: 5000000)", positiveInteger)
    .option("--trace-bus", "print each register access to standard error")
    .option("--vcd <file>", "record the I2C buses, for PulseView or GTKWave")
    .option("--trace-map <file>", "write the System.map that goes with what `trace calls` wrote")
    .option("--quiet", "leave out the start-up messages; the console also skips autoboot")
    .option("--json", "print one JSON document");
  addNetworkOptions(command);
  return command.optionsGroup("Options:");
}

/** Text for the end of a command's help. */
export const examples = (...lines: string[]): string => `\nExamples:\n${lines.map((line) => `  ${line}\n`).join("")}`;
