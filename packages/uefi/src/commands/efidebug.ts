import { encodeUtf8, hex, hexDump } from "@dryboot/bytes";
import { type Command, FAILURE, type Status, SUCCESS, scanNumber, subcommands, USAGE } from "@dryboot/ucmd-core";
import { formatPath } from "../format/device-path.ts";
import { GUIDS } from "../format/guids.ts";
import type { LoadOption } from "../format/load-option.ts";
import { addOption, parseOptionNumber } from "./add-option.ts";
import { optionAt } from "./boot-manager.ts";
import type { Firmware, FirmwareOf } from "./firmware.ts";
import { optionName } from "./variables.ts";

const HELP = `boot add -b number label interface device[:partition] file
        [-i interface device[:partition] initrd] [-d interface device[:partition] tree] [-s options]
    set a boot option; -B, -I and -D store the whole device path
efidebug boot rm number ...         delete boot options
efidebug boot dump                  show them all
efidebug boot next number           choose one for the next boot only
efidebug boot order [number ...]    show or set the order in which they are tried
efidebug tables                     show the configuration tables`;

const TABLE_NAMES: Readonly<Record<string, string>> = {
  [GUIDS.deviceTree]: "Device Tree",
  [GUIDS.acpi]: "ACPI table",
  [GUIDS.smbios]: "SMBIOS table",
  [GUIDS.smbios3]: "SMBIOS3 table",
};

const FLAGS = { A: 1, R: 2, H: 8 };

function describe({ attributes, label, path, initrd, tree, data }: LoadOption): string {
  const letters = Object.entries(FLAGS).map(([letter, bit]) => (attributes & bit ? letter : "-"));
  const paths = Object.entries({ file_path: path, initrd_path: initrd, "device-tree path": tree });
  const lines = [
    `attributes: ${letters.join("")} (0x${hex(attributes, 8)})`,
    `  label: ${label}`,
    ...paths.flatMap(([name, shown]) => (shown ? [`  ${name}: ${formatPath(shown)}`] : [])),
    "  data:",
  ];
  return encodeUtf8(`${lines.join("\n")}\n`) + hexDump(data).replace(/^(?=.)/gm, "    ");
}

function dump(firmware: Firmware): Status {
  for (const number of firmware.variables.options()) {
    const option = optionAt(firmware, number);
    const text = typeof option === "object" ? `\n${describe(option)}` : " invalid load option\n";
    firmware.shell.print(`${optionName(number)}:${text}`);
  }
  return SUCCESS;
}

function remove({ shell, variables }: Firmware, words: readonly string[]): Status {
  for (const number of words.map(parseOptionNumber)) {
    if (number === undefined) return FAILURE;
    if (!variables.setNumbers(optionName(number), []))
      return shell.say(`Cannot remove ${optionName(number)}\n`, FAILURE);
  }
  return words.length > 0 ? SUCCESS : USAGE;
}

function next({ shell, variables }: Firmware, [word]: readonly string[]): Status {
  if (word === undefined) return USAGE;
  const { value, end } = scanNumber(word, 16);
  if (end < word.length) return shell.say(`invalid value: ${word}\n`, FAILURE);
  return variables.setNumbers("BootNext", [Number(value & 0xffffn)])
    ? SUCCESS
    : shell.say("Cannot set BootNext\n", FAILURE);
}

function showOrder(firmware: Firmware): Status {
  const { shell, variables } = firmware;
  const numbers = variables.numbers("BootOrder");
  if (!numbers) return shell.say("BootOrder not defined\n", SUCCESS);
  for (const [i, number] of numbers.entries()) {
    const option = optionAt(firmware, number);
    if (option === "invalid") return shell.say(`${optionName(number)}: invalid load option\n`, FAILURE);
    shell.print(
      `${String(i + 1).padStart(2)}: ${optionName(number)}: ${encodeUtf8(option?.label ?? "(not defined)")}\n`,
    );
  }
  return SUCCESS;
}

function order(firmware: Firmware, words: readonly string[]): Status {
  const { shell, variables } = firmware;
  if (words.length === 0) return showOrder(firmware);
  const wrong = words.find((word) => parseOptionNumber(word) === undefined);
  if (wrong !== undefined) return shell.say(`invalid value: ${wrong}\n`, FAILURE);
  const numbers = words.map((word) => parseOptionNumber(word) ?? 0);
  return variables.setNumbers("BootOrder", numbers) ? SUCCESS : shell.say("Cannot set BootOrder\n", FAILURE);
}

function tables({ shell, tables }: Firmware): Status {
  for (const [guid, address] of tables)
    shell.print(`${hex(address, shell.board.wordBits / 4)}  ${guid}  ${TABLE_NAMES[guid]}\n`);
  return SUCCESS;
}

export function efidebugCommand(firmwareOf: FirmwareOf): Command {
  const action = (name: string, act: (firmware: Firmware, words: readonly string[]) => Status, maxArgs?: number) => {
    const run: Command["run"] = async (shell, [, ...words]) => act(await firmwareOf(shell), words);
    return { name, maxArgs, run };
  };
  const boot = subcommands([
    action("add", addOption),
    action("rm", remove),
    action("dump", dump, 1),
    action("next", next, 2),
    action("order", order),
  ]);
  return {
    name: "efidebug",
    usage: "set the EFI boot options",
    help: HELP,
    ...subcommands([{ name: "boot", ...boot }, action("tables", tables)]),
  };
}
