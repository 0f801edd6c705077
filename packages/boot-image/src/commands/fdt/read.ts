import { hex } from "@dryboot/bytes";
import { FAILURE, parseDecimal, parseHex, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import { type HeaderField, headerFields } from "../../format/tree/blob.ts";
import { fail, TreeError, tryTree } from "../../format/tree/error.ts";
import { type Property, Tag, type TreeNode } from "../../format/tree/reader.ts";
import { refuse } from "../refusal.ts";
import { type Action, libfdt, nodeAt, type Working } from "./action.ts";
import { formatValue, valueForVariable } from "./values.ts";

const MAX_LEVEL = 32;

const propertyOf = ({ shell, tree }: Working, node: TreeNode, name: string) =>
  libfdt(shell, "getprop", () => tree.property(node, name) ?? fail("NOTFOUND", `there is no property "${name}"`));

const assignment = ({ shell, tree, address }: Working, { name, start, size }: Property) =>
  `${name} = ${formatValue(shell, tree.blob.read(start, size), address + start)}`;

function printNode(working: Working, node: TreeNode, levels: number): void {
  const { shell, tree } = working;
  for (const { tag, offset, depth } of tree.tokens(node)) {
    const line = (text: string) => shell.print(`${"\t".repeat(depth)}${text}\n`);
    if (tag === Tag.nop) line("/* NOP */");
    if (depth <= levels) {
      const property = tag === Tag.property ? tree.propertyAt(offset) : undefined;
      if (property) line(`${property.size > 0 ? assignment(working, property) : property.name};`);
      if (tag === Tag.node) line(`${tree.nameOf(offset) || "/"} {`);
      if (tag === Tag.endNode) line("};");
    }
    if (tag === Tag.node && depth + 1 >= MAX_LEVEL) refuse("Nested too deep, aborting.\n");
  }
}

/** `fdt print` and `fdt list`. */
export const print =
  (levels = MAX_LEVEL): Action =>
  (working, [path = "/", name]) => {
    const node = nodeAt(working, path);
    if (name === undefined)
      return tryTree(() => printNode(working, node, levels)) instanceof TreeError ? FAILURE : SUCCESS;
    const property = propertyOf(working, node, name);
    working.shell.print(`${property.size > 0 ? assignment(working, property) : `${path} ${name}`}\n`);
    return SUCCESS;
  };

export const get: Action = (working, args) => {
  const { shell, tree, address } = working;
  const [[what] = "", variable = "", path, name, index] = args;
  if (path === undefined || (name === undefined && what !== "s")) return USAGE;
  const node = nodeAt(working, path);
  let text: string | undefined;
  if (name === undefined) {
    text = String(tree.children(node).length);
  } else if (what === "n") {
    text = tree.nameOf(tree.children(node)[parseHex(name)] ?? refuse("libfdt node not found\n"));
  } else {
    const { start, size } = propertyOf(working, node, name);
    const [bare, wanted] = [shell.has("fdt-get-any-value"), args.length === 5 ? parseDecimal(index) : undefined];
    if (size === 0 && (what === "v" || !bare)) text = "";
    else if (what === "v") text = valueForVariable(shell, tree.blob.read(start, size), wanted);
    else if (what === "s") text = bare ? hex(size) : `0x${hex(size, 8).toUpperCase()}`;
    else if (what === "a") text = bare ? hex(address + start) : `0x${hex(address + start, shell.board.wordBits / 4)}`;
    else return USAGE;
  }
  if (text !== undefined) shell.env.set(variable, text);
  return text === undefined ? FAILURE : SUCCESS;
};

export const header: Action = ({ shell, tree }, args) => {
  const field = (name: HeaderField) => tree.blob.field(name);
  if (args.length === 3) {
    const name = headerFields.find((candidate) => candidate === args[2]);
    if (!args[0]?.startsWith("g") || !name) return FAILURE;
    shell.env.setHex(args[1] ?? "", field(name));
    return SUCCESS;
  }
  const reservations = tryTree(() => tree.reservations());
  const count = reservations instanceof TreeError ? reservations.status >>> 0 : reservations.length;
  const since: Partial<Record<HeaderField, number>> = { boot_cpuid_phys: 2, size_dt_strings: 3, size_dt_struct: 17 };
  const rows = headerFields
    .filter((name) => field("version") >= (since[name] ?? 0))
    .map((name) => {
      const [decimal, hexadecimal] = [String(field(name) | 0), `0x${hex(field(name))}`];
      return [
        name,
        name.endsWith("version") ? decimal : name === "totalsize" ? `${hexadecimal} (${decimal})` : hexadecimal,
      ];
    });
  for (const [name = "", value] of [...rows, ["number mem_rsv", `0x${hex(count)}`]]) {
    shell.print(`${name}:${"\t".repeat(3 - ((name.length + 1) >> 3))}${value}\n`);
  }
  shell.print("\n");
  return SUCCESS;
};

export const printReservations: Action = ({ shell, tree }) => {
  shell.print(`index\t\t   start\t\t    size\n${"-".repeat(48)}\n`);
  for (const [i, { address, size }] of tree.reservations().entries()) {
    libfdt(shell, "get_mem_rsv", () => tree.blob.probe());
    shell.print(`    ${hex(i)}\t${hex(address, 16)}\t${hex(size, 16)}\n`);
  }
};
