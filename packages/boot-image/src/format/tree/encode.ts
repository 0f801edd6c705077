import { alignUp, concatBytes, fromByteString } from "@dryboot/bytes";
import { HEADER_SIZE, TREE_MAGIC } from "./blob.ts";
import { Tag } from "./reader.ts";
import { encodeValue, type TreeValue } from "./values.ts";

/** A node as plain data: an object is a child, and anything else is a property. */
export interface TreeData {
  readonly [name: string]: TreeValue | TreeData | undefined;
}

const isNode = (value: TreeValue | TreeData): value is TreeData =>
  typeof value === "object" && !Array.isArray(value) && !(value instanceof Uint8Array);

export const padToWord = (bytes: Uint8Array): Uint8Array =>
  concatBytes([bytes, new Uint8Array(alignUp(bytes.length, 4) - bytes.length)]);

export const nodeStart = (name: string): Uint8Array => padToWord(encodeValue([Tag.node, name]));

/** Puts a header in front of a tree's three blocks. */
export function assembleTree(reserved: Uint8Array, structure: Uint8Array, names: Uint8Array, cpu = 0): Uint8Array {
  const structureAt = HEADER_SIZE + reserved.length;
  const namesAt = structureAt + structure.length;
  const layout = [namesAt + names.length, structureAt, namesAt, HEADER_SIZE];
  const header = encodeValue([TREE_MAGIC, ...layout, 17, 16, cpu, names.length, structure.length]);
  return concatBytes([header, reserved, structure, names]);
}

/** Flattens a tree, as `dtc` would. */
export function encodeTree(root: TreeData): Uint8Array {
  let names = "";
  const property = (name: string, value: Uint8Array) => {
    if (!names.includes(`${name}\0`)) names += `${name}\0`;
    return [encodeValue([Tag.property, value.length, names.indexOf(`${name}\0`)]), padToWord(value)];
  };
  const flatten = (name: string, node: TreeData): Uint8Array[] => {
    const entries = Object.entries(node);
    return [
      nodeStart(name),
      ...entries.flatMap(([key, value]) =>
        value === undefined || isNode(value) ? [] : property(key, encodeValue(value)),
      ),
      ...entries.flatMap(([key, value]) => (value !== undefined && isNode(value) ? flatten(key, value) : [])),
      encodeValue(Tag.endNode),
    ];
  };
  const structure = concatBytes([...flatten("", root), encodeValue(Tag.end)]);
  return assembleTree(new Uint8Array(16), structure, fromByteString(names));
}
