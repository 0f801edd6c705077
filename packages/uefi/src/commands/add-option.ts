import { decodeUtf8 } from "@dryboot/bytes";
import { FAILURE, parseHex, type Status, SUCCESS, scanNumber, USAGE } from "@dryboot/ucmd-core";
import { type DevicePath, fileNode, NODES } from "../format/device-path.ts";
import { ACTIVE, encodeLoadOption } from "../format/load-option.ts";
import { encodeWide } from "../format/text.ts";
import { diskPath, placesOf } from "./disks.ts";
import type { Firmware } from "./firmware.ts";
import { optionName } from "./variables.ts";

/** The words that follow each flag. A capital letter asks for the whole path, and not only from the partition on. */
const WORDS: Readonly<Record<string, number>> = { b: 5, i: 3, d: 3, s: 1 };

export function parseOptionNumber(text: string): number | undefined {
  const { value, end } = scanNumber(text, 16);
  return end === text.length && value <= 0xffffn ? Number(value) : undefined;
}

/** The path of `interface device[:partition] file`. It prints why there is none. */
function pathOf({ shell, disks }: Firmware, short: boolean, words: readonly string[]): DevicePath | undefined {
  const [kind = "", text = "", file = ""] = words;
  const [device = "", partition] = text.split(":");
  const disk = disks.find((known) => known.interface === kind && known.number === parseHex(device));
  const places = placesOf(shell, disk ? [disk] : []);
  const number = partition ? parseHex(partition) : Math.min(1, places[0]?.partition.number ?? 0);
  const start =
    number === 0 && disk ? diskPath(shell, disk) : places.find((place) => place.partition.number === number)?.path;
  if (!start) {
    const why = disk ? `Invalid partition ${number}` : `Bad device specification ${kind} ${device}`;
    shell.print(`** ${why} **\nCannot create device path for "${text} ${file}"\n`);
    return undefined;
  }
  const whole = [...start, ...(file ? [fileNode(decodeUtf8(file))] : [])];
  const first = whole.findIndex((node) => node.kind === NODES.partition || node.kind === NODES.file);
  return short && first >= 0 ? whole.slice(first) : whole;
}

/** `efidebug boot add`, from its first flag on. */
export function addOption(firmware: Firmware, args: readonly string[]): Status {
  const { shell, variables } = firmware;
  const given = new Map<string, { words: readonly string[]; path?: DevicePath }>();
  for (let at = 0; at < args.length; ) {
    const [, letter = ""] = /^-([bBiIdDs])$/.exec(args[at] ?? "") ?? [];
    const [flag, count = Infinity] = [letter.toLowerCase(), WORDS[letter.toLowerCase()]];
    const words = args.slice(at + 1, at + 1 + count);
    at += 1 + count;
    if (words.length < count || given.has(flag) || (flag === "d" && !shell.has("efi-initrd-argument"))) return USAGE;
    if (flag === "b" && parseOptionNumber(words[0] ?? "") === undefined) return USAGE;
    const path = flag === "s" ? undefined : pathOf(firmware, flag === letter, words.slice(-3));
    if (!path && flag === "i") return shell.say("Cannot add an initrd\n", FAILURE);
    if (!path && flag === "d") return shell.say("Cannot add a device-tree\n", FAILURE);
    given.set(flag, { words, path });
  }
  const { path, words: [number = "", label = ""] = [] } = given.get("b") ?? {};
  if (!path) return shell.say("Missing binary\n", USAGE);
  const text = given.get("s")?.words[0];
  const option = encodeLoadOption({
    attributes: ACTIVE,
    label: decodeUtf8(label),
    path,
    initrd: given.get("i")?.path,
    tree: given.get("d")?.path,
    data: text === undefined ? new Uint8Array() : encodeWide(decodeUtf8(text)),
  });
  const name = optionName(parseHex(number));
  return variables.set(name, option) ? SUCCESS : shell.say(`Cannot set ${name}\n`, FAILURE);
}
