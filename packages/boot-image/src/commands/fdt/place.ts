import { hex } from "@dryboot/bytes";
import { FAILURE, parseHex, type Shell, type Status, SUCCESS, USAGE } from "@dryboot/ucmd-core";
import { TreeError, tryTree } from "../../format/tree/error.ts";
import type { FlatTree } from "../../format/tree/flat-tree.ts";
import { type ImageContext, setWorkingTree } from "../context.ts";
import { imageAt, nameAt, treeAt } from "../ram.ts";
import { refuse } from "../refusal.ts";
import { libfdt } from "./action.ts";

const asInt = (text: string) => parseHex(text) | 0;

/** The tree at an address, or nothing after saying what is wrong with its header. */
export function validTree(shell: Shell, address: number, role: string): FlatTree | undefined {
  imageAt(shell, address, role);
  const tree = treeAt(shell, address);
  const error = tree.headerError;
  if (!error) return tree;
  const version = tree.blob.field("version") | 0;
  const old = version < 2 ? ` - too old, fdt ${version} < 2` : "";
  const young = tree.blob.field("last_comp_version") > 17 ? ` - too new, fdt ${version} > 17` : "";
  shell.print(`libfdt fdt_check_header(): ${error.code}${error.fault === "BADVERSION" ? old + young : ""}\n`);
  return undefined;
}

export function addr(shell: Shell, context: ImageContext, words: readonly string[]): Status {
  const optionCount = [...words, ""].findIndex((word) => !word.startsWith("-"));
  const options = words
    .slice(0, optionCount)
    .map((word) => word.slice(1))
    .join("");
  if (/[^cq]/.test(options)) return USAGE;
  const [control, quiet] = [options.includes("c"), options.includes("q")];
  const [place, size] = words.slice(optionCount);
  if (place === undefined) {
    const current = control ? context.controlTree : context.workingTree;
    if (current === undefined || !validTree(shell, current, "the device tree")) return FAILURE;
    const shown = control ? current : (shell.env.getHex("fdtaddr") ?? 0);
    shell.print(`${control ? "Control" : "Working"} fdt: ${hex(shown, 8)}\n`);
    return SUCCESS;
  }
  const address = shell.parseAddress(place);
  // With -q a script is only asking whether a tree is there.
  if (quiet ? treeAt(shell, address).headerError : !validTree(shell, address, "the device tree")) return FAILURE;
  if (control) context.controlTree = address;
  else setWorkingTree(shell, context, address, quiet && shell.has("newer-boot-messages"));
  if (size === undefined) return SUCCESS;
  const [tree, wanted] = [treeAt(shell, address), asInt(size)];
  const say = (text: string) => quiet || shell.print(text);
  if (wanted >>> 0 < tree.size) {
    say(`New length ${wanted} < existing length ${tree.size}, ignoring\n`);
  } else {
    const error = tryTree(() => tree.blob.write(0, tree.opened(wanted >>> 0)));
    if (error instanceof TreeError) say(`libfdt fdt_open_into(): ${error.code}\n`);
  }
  return SUCCESS;
}

export function move(shell: Shell, context: ImageContext, [from, to, size]: readonly string[]): Status {
  if (to === undefined) return USAGE;
  const [source, target] = [shell.parseAddress(from), shell.parseAddress(to)];
  const tree = validTree(shell, source, "the device tree");
  context.workingTree = tree && source;
  if (!tree) return FAILURE;
  const wanted = size === undefined ? tree.size : asInt(size) >>> 0;
  const upper = (value: number) => hex(value).toUpperCase();
  if (wanted < tree.size) refuse(`New length 0x${upper(wanted)} < existing length 0x${upper(tree.size)}, aborting.\n`);
  shell.memory.load(
    target,
    libfdt(shell, "open_into", () => tree.opened(wanted)),
    nameAt(shell, source),
  );
  setWorkingTree(shell, context, target);
  return SUCCESS;
}
