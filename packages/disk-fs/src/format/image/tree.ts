import { type ByteSource, encodeUtf8, type Folder, folderOf, fromByteString, InputError } from "@dryboot/bytes";

/** Files by path, as bytes or as text; or a folder. */
export type Files = Folder | Readonly<Record<string, Uint8Array | string>>;

/** A file or a directory. Names are byte strings. */
export type TreeNode = { readonly name: string; readonly path: string } & (
  | { readonly file: ByteSource }
  | { readonly children: readonly TreeNode[] }
);

export type Tree = Extract<TreeNode, { children: unknown }>;

const MOST_NODES = 200_000;
const DEEPEST = 64;

const isFolder = (files: Files): files is Folder => typeof files.list === "function";

function toFolder(files: Files): Folder {
  if (isFolder(files)) return files;
  const bytesOf = (data: Uint8Array | string) => (typeof data === "string" ? fromByteString(encodeUtf8(data)) : data);
  return folderOf(
    Object.fromEntries(Object.entries(files).map(([path, data]) => [encodeUtf8(path), bytesOf(data)])),
    "files",
  );
}

/** Lists every file and directory. No file is read. */
export function readTree(files: Files): Tree {
  const folder = toFolder(files);
  let count = 0;
  const visit = (path: string, depth: number): TreeNode[] =>
    (folder.list(path) ?? []).flatMap(({ name, kind }): TreeNode[] => {
      const inner = `${path}/${name}`;
      if (++count > MOST_NODES || depth > DEEPEST) {
        throw new InputError(`too much for a disk: the limits are ${MOST_NODES} files and ${DEEPEST} levels`, {
          file: folder.name,
        });
      }
      const node = { name, path: folder.name + inner };
      if (kind === "directory") return [{ ...node, children: visit(inner, depth + 1) }];
      const file = folder.open(inner);
      return file ? [{ ...node, file }] : [];
    });
  return { name: "", path: folder.name, children: visit("", 0) };
}

export function* nodesOf(node: TreeNode): Generator<TreeNode> {
  yield node;
  if ("children" in node) for (const child of node.children) yield* nodesOf(child);
}
