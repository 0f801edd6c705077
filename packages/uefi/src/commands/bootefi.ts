import { decodeUtf8, encodeUtf8, leBytes } from "@dryboot/bytes";
import { type Command, FAILURE, type Shell, type Status, USAGE } from "@dryboot/ucmd-core";
import { efiRefused } from "../findings.ts";
import { type DevicePath, fileNode, formatPath, pathNode } from "../format/device-path.ts";
import { isPe } from "../format/pe.ts";
import { BootManager } from "./boot-manager.ts";
import type { Firmware, FirmwareOf } from "./firmware.ts";
import { placeSampleProgram, sayHello } from "./hello.ts";
import { Launch, type Range } from "./launch.ts";
import { worded } from "./machine.ts";
import { selfTest } from "./selftest.ts";

const HELP = `address[:size] [initrd:size] [tree]    start an EFI program, with $bootargs as its options
bootefi bootmgr [tree]     start BootNext, or the first of BootOrder that loads
bootefi hello [tree]       show what a program would be given
bootefi selftest [tree]    check the firmware; $efi_selftest names one check, or is \`list\`
    the tree is by default at $fdt_addr or $fdtcontroladdr; programs are not run: this is a hand-off`;

interface Extras {
  readonly initrd?: Range;
  readonly tree?: number;
}

function parseRange(shell: Shell, text: string): Range {
  const [address = 0, size = 0] = text.split(":").map((part) => shell.parseAddress(part));
  return { address, size };
}

function parseExtras(shell: Shell, words: readonly string[]): Extras | undefined {
  const newer = shell.has("efi-initrd-argument");
  const initrd = newer && words[0]?.includes(":") ? parseRange(shell, words[0]) : undefined;
  const [tree, surplus] = words.slice(initrd ? 1 : 0);
  if (newer && (initrd?.address === 0 || surplus !== undefined)) return undefined;
  const address = tree === undefined ? undefined : shell.parseAddress(tree);
  return { initrd: initrd?.size ? initrd : undefined, tree: newer ? address || undefined : address };
}

function memoryPath(shell: Shell, { address, size }: Range): DevicePath {
  // The older U-Boot puts the size where the end belongs.
  return [
    pathNode("memory", leBytes(4, 0), leBytes(8, address, shell.has("newer-efi-messages") ? address + size : size)),
  ];
}

/** The program that was last loaded from a file, if it is at this address. */
function knownProgram(shell: Shell, word: string, address: number): (Range & { path: DevicePath }) | undefined {
  const { memory } = shell;
  const known = memory.program;
  if (known?.address === address && isPe(memory.source(address, known.size))) {
    const path = known.source.replace(/^(\w+ \d+:\d+|\S+) /, "");
    return { ...known, path: /^[xy]modem /.test(known.source) ? [] : [fileNode(decodeUtf8(path))] };
  }
  shell.print(`No UEFI binary known at ${word}\n`);
  const there = memory.loadAt(address)?.source;
  const why = !there
    ? `Nothing has been loaded at ${word}`
    : known && known.address !== address && isPe(memory.source(address))
      ? `U-Boot remembers only the last EFI program that it loaded, which is ${known.source}`
      : `${there} is no EFI program that was loaded as a file`;
  shell.report(efiRefused(why, "Load the program last, or give its size: `bootefi address:size`."));
  return undefined;
}

async function startFromMemory(firmware: Firmware, word: string, { initrd, tree }: Extras): Promise<Status> {
  const [{ shell }, launch] = [firmware, new Launch(firmware)];
  const treeFirst = !shell.has("efi-initrd-argument");
  const given = word === "hello" ? placeSampleProgram(shell) : parseRange(shell, word);
  launch.keep(initrd);
  if (treeFirst && !(await launch.installTree(tree))) return FAILURE;
  if (given.address === 0 || (word.includes(":") && given.size === 0)) return USAGE;
  const file = given.size > 0 ? { ...given, path: undefined } : knownProgram(shell, word, given.address);
  if (!file || (!treeFirst && !(await launch.installTree(tree)))) return FAILURE;

  const device = memoryPath(shell, file);
  const shown = file.path ? formatPath(file.path) : worded(shell, "<NULL>", formatPath(device));
  shell.print(`Booting ${encodeUtf8(shown)}\n`);
  const program = launch.load(file);
  if (!program) return shell.say("Loading image failed\n", FAILURE);
  const bootargs = shell.env.get("bootargs");
  const options = bootargs && decodeUtf8(bootargs);
  return word === "hello"
    ? sayHello(firmware, device, options)
    : launch.start("bootefi", program, options ?? "", initrd);
}

export const bootefiCommand = (firmwareOf: FirmwareOf): Command => ({
  name: "bootefi",
  maxArgs: 4,
  usage: "start an EFI program, or the EFI boot manager",
  help: HELP,
  complete: (_, argv) => (argv.length > 2 ? [] : ["bootmgr", "hello", "selftest"]),
  async run(shell, [, word, ...words]) {
    if (word === undefined) return USAGE;
    const firmware = await firmwareOf(shell);
    const extras = parseExtras(shell, words);
    if (!extras) return USAGE;
    if (word === "bootmgr") return new BootManager(firmware, new Launch(firmware)).run(extras.tree);
    if (word === "selftest")
      return (await new Launch(firmware).installTree(extras.tree)) ? selfTest(firmware) : FAILURE;
    return startFromMemory(firmware, word, extras);
  },
});
