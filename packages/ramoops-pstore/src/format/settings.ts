import { InputError, readUint, toByteString } from "@dryboot/bytes";
import { MODULE_DEFAULTS, type RamoopsParameters } from "./layout.ts";

/** What a kernel is told about ramoops. */
export interface RamoopsSettings extends RamoopsParameters {
  /** Physical. It is absent when the kernel chooses the place, as with `reserve_mem`. */
  readonly address?: number;
}

/** The module's `ecc` parameter as a size. */
export const eccSizeOf = (ecc: number): number => (ecc === 1 ? 16 : ecc);

/** The `ramoops.` parameters of a kernel command line, with the module's defaults. Nothing if it has no `mem_size`. */
export function settingsFromCommandLine(commandLine: string): RamoopsSettings | undefined {
  const values = new Map<string, string>();
  for (const word of commandLine.replaceAll('"', "").split(/\s+/)) {
    if (word === "--") break;
    const [, name, value = ""] = /^ramoops\.([\w-]+)=(.*)$/.exec(word) ?? [];
    if (name) values.set(name.replaceAll("-", "_"), value);
  }
  const number = (name: string) => {
    const text = values.get(name);
    if (text === undefined) return undefined;
    if (!/^(0x[\da-f]+|0[0-7]*|[1-9]\d*)$/i.test(text)) {
      throw new InputError(`ramoops.${name}=${text}: Linux takes only a plain number here, such as 0x10000`);
    }
    return /^0\d/.test(text) ? Number.parseInt(text, 8) : Number(text);
  };
  const memSize = number("mem_size");
  if (!memSize) return undefined;
  return {
    address: number("mem_address"),
    memSize,
    recordSize: number("record_size") ?? MODULE_DEFAULTS.recordSize,
    consoleSize: number("console_size") ?? MODULE_DEFAULTS.consoleSize,
    ftraceSize: number("ftrace_size") ?? MODULE_DEFAULTS.ftraceSize,
    pmsgSize: number("pmsg_size") ?? MODULE_DEFAULTS.pmsgSize,
    eccSize: eccSizeOf(number("ecc") ?? 0),
  };
}

/** As much of a device tree as is needed here. `FlatTree` of @dryboot/boot-image is one. */
export interface DeviceTree {
  /** Every node, each before its children. */
  walk(): Iterable<{ readonly offset: number; readonly depth: number }>;
  nameOf(node: number): string;
  value(node: number, name: string): Uint8Array | undefined;
}

function settingsOfNode(tree: DeviceTree, node: number, parent: number): RamoopsSettings {
  const cell = (owner: number, name: string) => {
    const value = tree.value(owner, name);
    return value?.length === 4 ? readUint(value, 0, 4, "big") : undefined;
  };
  const [addressBytes, sizeBytes] = [4 * (cell(parent, "#address-cells") ?? 2), 4 * (cell(parent, "#size-cells") ?? 1)];
  const reg = tree.value(node, "reg");
  const size = reg?.subarray(addressBytes, addressBytes + sizeBytes) ?? tree.value(node, "size");
  if (size?.length !== sizeBytes || ![addressBytes, sizeBytes].every((bytes) => bytes === 4 || bytes === 8)) {
    throw new InputError(`${tree.nameOf(node)} has no \`reg\` that fits its parent's cells`);
  }
  const sizeOf = (name: string) => cell(node, `${name}-size`) ?? 0;
  // Old Chromebook trees have the node outside /reserved-memory, and give one size for all.
  const oneForAll = tree.nameOf(parent) !== "reserved-memory" && !["console", "ftrace", "pmsg", "ecc"].some(sizeOf);
  return {
    address: reg && readUint(reg, 0, addressBytes, "big"),
    memSize: readUint(size, 0, sizeBytes, "big"),
    recordSize: sizeOf("record"),
    consoleSize: sizeOf(oneForAll ? "record" : "console"),
    ftraceSize: sizeOf("ftrace"),
    pmsgSize: sizeOf(oneForAll ? "record" : "pmsg"),
    eccSize: sizeOf("ecc"),
  };
}

/** The settings in the first enabled `ramoops` node of a device tree, if it has one. */
export function settingsFromTree(tree: DeviceTree): RamoopsSettings | undefined {
  const strings = (node: number, name: string) => toByteString(tree.value(node, name) ?? new Uint8Array()).split("\0");
  const path: number[] = [];
  for (const { offset, depth } of tree.walk()) {
    path[depth] = offset;
    if (!strings(offset, "compatible").includes("ramoops")) continue;
    const enabled = /^(ok|okay|)$/.test(strings(offset, "status")[0] ?? "");
    if (enabled) return settingsOfNode(tree, offset, path[depth - 1] ?? offset);
  }
  return undefined;
}
