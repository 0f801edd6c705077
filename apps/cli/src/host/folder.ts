import {
  closeSync,
  lstatSync,
  openSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join, posix, sep } from "node:path";
import { decodeUtf8, encodeUtf8, type Folder, type FolderEntry, InputError } from "@dryboot/bytes";
import { readFully, refuseOverwrite } from "./files.ts";

/** Lends a host folder to a board, whose paths are byte strings. Neither `..` nor a link leads out of it. */
export function openFolder(path: string, { writable = false } = {}): Folder {
  const root = realpathSync(path);
  if (!statSync(root).isDirectory()) throw new InputError("not a folder", { file: path });
  const hostPath = (inner: string) => join(root, posix.normalize(`/${decodeUtf8(inner)}`));

  const confined = (candidate: string): string | undefined => {
    try {
      const real = realpathSync(candidate);
      return real === root || real.startsWith(root.endsWith(sep) ? root : root + sep) ? real : undefined;
    } catch {
      return undefined;
    }
  };
  const find = (inner: string) =>
    posix.normalize(inner.replace(/^\/+/, "")).split("/")[0] === ".." ? undefined : confined(hostPath(inner));

  const write = (inner: string, bytes: Uint8Array): boolean => {
    const parent = find(posix.dirname(inner));
    const named = parent && join(parent, basename(hostPath(inner)));
    const partial = `${named}.${process.pid}.partial`;
    try {
      const target = named && (lstatSync(named, { throwIfNoEntry: false }) ? confined(named) : named);
      if (!target || !confined(dirname(target)) || hostPath(inner) === join(root, sep)) return false;
      refuseOverwrite(target);
      writeFileSync(partial, bytes, { flag: "wx" });
      try {
        renameSync(partial, target);
      } finally {
        rmSync(partial, { force: true });
      }
      return true;
    } catch {
      return false;
    }
  };

  return {
    name: path,
    list(inner) {
      const directory = find(inner);
      if (!directory || !statSync(directory).isDirectory()) return undefined;
      return readdirSync(directory)
        .sort()
        .flatMap((name): FolderEntry[] => {
          const real = confined(join(directory, name));
          const stat = real ? statSync(real) : undefined;
          if (stat?.isFile()) return [{ name: encodeUtf8(name), kind: "file", size: stat.size }];
          // A link to a folder above itself would make the tree endless.
          const loops = (directory + sep).startsWith(real + sep);
          return stat?.isDirectory() && !loops ? [{ name: encodeUtf8(name), kind: "directory", size: 0 }] : [];
        });
    },
    open(inner) {
      const file = find(inner);
      const stat = file ? statSync(file) : undefined;
      if (!file || !stat?.isFile()) return undefined;
      const readInto = (offset: number, target: Uint8Array) => {
        const descriptor = openSync(file, "r");
        try {
          readFully(descriptor, file, offset, target);
        } finally {
          closeSync(descriptor);
        }
      };
      return { name: inner, size: stat.size, readInto };
    },
    write: writable ? write : undefined,
  };
}
