import { FAILURE, parseHex, type Shell, type Status, SUCCESS, scanNumber, USAGE } from "@dryboot/ucmd-core";
import { platformOf } from "../boot/platforms.ts";
import { worded } from "../context.ts";
import { nameAt } from "../ram.ts";
import { onTree, Refusal, refuse } from "../refusal.ts";
import { appliesOverlays, applyOrRefuse, fixChosen, fixInitrd, fixMemory, resizeTree } from "../tree-fixups.ts";
import { type Action, libfdt, nodeAt } from "./action.ts";
import { validTree } from "./place.ts";
import { printReservations } from "./read.ts";
import { missingWord, parseValue } from "./values.ts";

const SCRATCHPAD = 1024;

const wide = (text: string) => scanNumber(text, 16).value;

/** Prints a step's refusal and returns libfdt's error as it is. As a status, any below -1 ends the script. */
function rawStatus(shell: Shell, step: () => void): Status {
  try {
    step();
    return SUCCESS;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    shell.print(error.text);
    return error.options.cause?.status ?? FAILURE;
  }
}

/** As `libfdt`, for the steps whose failure older versions word and return differently. */
function spaced(shell: Shell, name: string, step: () => void): Status {
  const say = (code: string) => `libfdt fdt_${name}():${worded(shell, " ", "  ")}${code}\n`;
  const status = rawStatus(shell, () => onTree(shell, say, step));
  return status !== SUCCESS && shell.has("fdt-plain-failures") ? FAILURE : status;
}

export const mknode: Action = (working, [path = "", name]) => {
  if (name === undefined) return USAGE;
  const parent = nodeAt(working, path);
  libfdt(working.shell, "add_subnode", () => working.tree.addNode(parent, name));
  return SUCCESS;
};

export const set: Action = (working, [path = "", name, ...words]) => {
  if (name === undefined) return USAGE;
  const { shell, tree } = working;
  const node = nodeAt(working, path);
  const old = (words.length > 0 && tree.value(node, name)) || new Uint8Array(0);
  if (old.length > SCRATCHPAD) refuse(`prop (${old.length}) doesn't fit in scratchpad!\n`);
  const value = parseValue(shell, words, old);
  libfdt(shell, "setprop", () => tree.set(node, name, value));
  return SUCCESS;
};

export const remove: Action = (working, [path, name]) => {
  const { shell, tree } = working;
  const node = nodeAt(working, path ?? missingWord(shell));
  if (name === undefined) return spaced(shell, "del_node", () => tree.removeNode(node));
  return spaced(shell, "delprop", () => tree.remove(node, name));
};

export const bootcpu: Action = ({ tree }, args) =>
  args.length === 1 ? tree.setField("boot_cpuid_phys", parseHex(args[0])) : USAGE;

export const memory: Action = ({ shell, tree }, args) => {
  const [base = 0n, size = 0n] = args.map(wide);
  return args.length === 2 ? rawStatus(shell, () => fixMemory(shell, tree, [{ base, size }])) : USAGE;
};

export const rsvmem: Action = (working, args) => {
  const { shell, tree } = working;
  const word = (index: number) => args[index] ?? missingWord(shell);
  const [what] = word(0);
  if (what === "a") return spaced(shell, "add_mem_rsv", () => tree.addReservation(wide(word(1)), wide(word(2))));
  if (what === "d") return spaced(shell, "del_mem_rsv", () => tree.removeReservation(parseHex(word(1))));
  return what === "p" ? printReservations(working, args) : USAGE;
};

export const boardsetup: Action = ({ shell, tree }) => {
  const { boardFixup } = platformOf(shell);
  if (!boardFixup) return USAGE;
  return onTree(
    shell,
    (code) => `Failed to update board information in FDT: ${code}\n`,
    () => boardFixup(tree),
  );
};

export const chosen: Action = ({ shell, tree }, args) => {
  if (args.length !== 0 && args.length !== 2) return USAGE;
  const [start, size = 0] = args.map((text) => shell.parseAddress(text));
  rawStatus(shell, () => fixChosen(shell, tree));
  // U-Boot gives the last byte as the end, so the kernel's initrd is one byte short.
  if (start !== undefined) rawStatus(shell, () => fixInitrd(shell, tree, start, start + size - 1));
  return SUCCESS;
};

export const apply: Action = ({ shell, context, tree, address }, args) => {
  if (args.length !== 1 || !appliesOverlays(shell, context.config)) return USAGE;
  const from = shell.parseAddress(args[0]);
  const overlay = validTree(shell, from, "an overlay");
  if (!overlay) return FAILURE;
  return applyOrRefuse(shell, tree, overlay, [nameAt(shell, address), nameAt(shell, from)]);
};

export const resize: Action = ({ tree, address }, [extra]) => resizeTree(tree, address, parseHex(extra) % 2 ** 32);
