import { treeAt } from "@dryboot/boot-image/commands";
import { checksum8, equalBytes, getLe, leBytes } from "@dryboot/bytes";
import { FAILURE, type Status, SUCCESS } from "@dryboot/ucmd-core";
import { encodePaths, formatPath, readPaths } from "../format/device-path.ts";
import { GUIDS } from "../format/guids.ts";
import { optionAt } from "./boot-manager.ts";
import { findFiles, placesOf } from "./disks.ts";
import type { Firmware } from "./firmware.ts";
import { placeSampleProgram } from "./hello.ts";
import { Launch } from "./launch.ts";
import { optionName } from "./variables.ts";

interface Check {
  readonly name: string;
  readonly onRequest?: boolean;
  /** Returns what is wrong, or false. */
  run(firmware: Firmware): string | false | undefined;
}

/** Each table's anchor, and where its length is. The checksum of an RSDP's first 20 bytes stands alone. */
const ANCHORS: Readonly<Record<string, readonly [text: string, length: (bytes: Uint8Array) => number]>> = {
  [GUIDS.acpi]: ["RSD PTR ", () => 20],
  [GUIDS.smbios]: ["_SM_", (bytes) => getLe(bytes, 5, 1)],
  [GUIDS.smbios3]: ["_SM3_", (bytes) => getLe(bytes, 6, 1)],
};

function checkTables({ shell: { memory }, tables }: Firmware) {
  const broken = [...tables].find(([guid, address]) => {
    const [anchor, lengthOf] = ANCHORS[guid] ?? [];
    if (!anchor || !lengthOf) return false;
    const bytes = memory.read(address, 32);
    return memory.readString(address, anchor.length) !== anchor || checksum8(bytes.subarray(0, lengthOf(bytes))) !== 0;
  });
  return broken && `Table ${broken[0]} has a wrong anchor or checksum`;
}

function checkDisks({ shell, disks }: Firmware) {
  const places = placesOf(shell, disks);
  const unreadable = places.find(({ partition }) => partition.isSystem && partition.volume()?.type !== "fat");
  return unreadable && `The system partition ${formatPath(unreadable.path)} does not hold FAT`;
}

function checkPaths({ shell, disks }: Firmware) {
  const texts = placesOf(shell, disks).map(({ path }) =>
    formatPath(readPaths(encodePaths([path]))[0]?.slice(-1) ?? []),
  );
  const twice = texts.find((text, i) => texts.indexOf(text) !== i);
  return twice && `Two partitions answer to ${twice}`;
}

function checkTree({ shell, tables }: Firmware) {
  const address = tables.get(GUIDS.deviceTree);
  if (address === undefined) return !tables.has(GUIDS.acpi) && "There is neither a device tree nor ACPI";
  const tree = treeAt(shell, address);
  return tree.text(tree.node("/"), "compatible") === undefined && "Missing property 'compatible'";
}

function checkLoader(firmware: Firmware) {
  const program = new Launch(firmware).load(placeSampleProgram(firmware.shell));
  if (!program) return "The sample program does not load";
  const entry = program.base + program.image.entry;
  return firmware.shell.memory.readValue(entry, 4) !== BigInt(entry % 2 ** 32) && "A pointer was not relocated";
}

function checkVariables({ variables }: Firmware) {
  const [name, value] = ["SelfTest", leBytes(4, 0x1234_5678)];
  const kept = variables.set(name, value, { lasting: false }) && equalBytes(variables.get(name) ?? leBytes(0), value);
  return !(kept && variables.setNumbers(name, []) && !variables.get(name)) && "A variable cannot be set and deleted";
}

function checkOptions(firmware: Firmware) {
  const broken = firmware.variables.numbers("BootOrder")?.find((number) => {
    const option = optionAt(firmware, number);
    return typeof option !== "object" || findFiles(firmware.shell, firmware.disks, option.path).next().done;
  });
  return broken !== undefined && `${optionName(broken)} leads to no file`;
}

const CHECKS: readonly Check[] = [
  { name: "block device", run: checkDisks },
  { name: "boot options", onRequest: true, run: checkOptions },
  { name: "configuration tables", run: checkTables },
  { name: "device path", run: checkPaths },
  { name: "device tree", run: checkTree },
  { name: "load image", run: checkLoader },
  { name: "variables", run: checkVariables },
];

/** Checks what is modelled, in the form of U-Boot's own self-test. `$efi_selftest` picks one check, or lists them. */
export function selfTest(firmware: Firmware): Status {
  const { shell } = firmware;
  const wanted = shell.env.get("efi_selftest");
  const chosen = CHECKS.filter(({ name, onRequest }) => (wanted === undefined ? !onRequest : name === wanted));
  if (chosen.length === 0) {
    const lines = CHECKS.map(({ name, onRequest }) => `'${name}'${onRequest ? " - on request" : ""}\n`);
    return shell.say(`\nAvailable tests:\n${lines.join("")}`, SUCCESS);
  }
  const scope = wanted === undefined ? `Number of tests to execute: ${chosen.length}` : `Selected test: '${wanted}'`;
  shell.print(`\nTesting EFI API implementation\n\n${scope}\n`);
  let failures = 0;
  for (const { name, run } of chosen) {
    shell.print(`\nExecuting '${name}'\n`);
    const fault = run(firmware);
    if (fault) failures++;
    shell.print(fault ? `ERROR: ${fault}\nERROR: Executing '${name}' failed\n` : `Executing '${name}' succeeded\n`);
  }
  shell.print(`\nSummary: ${failures} failures\n\n`);
  return failures > 0 ? shell.say("## Application failed, r = 24\n", FAILURE) : SUCCESS;
}
