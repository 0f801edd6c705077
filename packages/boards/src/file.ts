import { InputError } from "@dryboot/bytes";
import { Document, isScalar, visit } from "yaml";
import { builtinBoard } from "./builtin/index.ts";
import type { BoardDescription } from "./description.ts";
import { overlay } from "./overlay.ts";
import { boardSchema } from "./schema.ts";
import { YamlFile } from "./yaml-file.ts";

export { size } from "./schema-parts.ts";
export { boardSchema, YamlFile };

const VERSION = 1;

/** Reads a board file. It may start from a built-in board with `extends`. */
export function parseBoard(bytes: Uint8Array, file: string): BoardDescription {
  const yaml = new YamlFile(bytes, file, "board", VERSION);
  const { extends: parent, ...own } = yaml.content;
  let base = {};
  try {
    if (parent !== undefined) base = { ...builtinBoard(String(parent)), about: undefined };
  } catch (error) {
    throw error instanceof InputError ? yaml.error(["extends"], error.reason) : error;
  }
  const name = file.replace(/^.*[\\/]|\.ya?ml$/g, "");
  const board = yaml.check(boardSchema, overlay({ ...base, name }, own));
  if ((board.reserved ?? 0) >= (board.ram[0]?.size ?? 0))
    throw yaml.error(["reserved"], "must be less than the first bank of RAM");
  return board;
}

/** A board as the text of a board file. */
export function formatBoard(description: BoardDescription): string {
  const document = new Document({ version: VERSION, ...description }, { aliasDuplicateObjects: false });
  visit(document, {
    Seq(_, node) {
      node.flow = node.items.every(isScalar);
    },
    Scalar(_, node) {
      if (typeof node.value === "number" && node.value >= 0x2000 && node.value % 0x100 === 0) node.format = "HEX";
    },
  });
  return document.toString({ lineWidth: 0, flowCollectionPadding: false });
}
