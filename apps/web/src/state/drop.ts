import type { FileKind } from "@dryboot/boot-check/recognise";
import { attempt } from "./notice.ts";

const MAX_FOLDER_FILES = 10_000;

const opener = () => import("./open.ts");

export const open = (files: readonly File[], kind?: FileKind): Promise<void> =>
  attempt(async () => (await opener()).openFiles(files, kind));

/** Asks for files with the browser's own dialog. */
export function chooseFiles(kind?: FileKind): void {
  const input = Object.assign(document.createElement("input"), { type: "file", multiple: kind === undefined });
  input.addEventListener("change", () => open([...(input.files ?? [])], kind));
  input.click();
}

async function gather(folder: FileSystemDirectoryEntry, prefix: string, found: [string, File][]): Promise<void> {
  const reader = folder.createReader();
  const next = () => new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
  for (let entries = await next(); entries.length > 0; entries = await next()) {
    for (const entry of entries) {
      if (found.length >= MAX_FOLDER_FILES) throw new Error(`The folder has more than ${MAX_FOLDER_FILES} files.`);
      const path = prefix + entry.name;
      if (entry.isDirectory) await gather(entry as FileSystemDirectoryEntry, `${path}/`, found);
      else found.push([path, await new Promise<File>((...ends) => (entry as FileSystemFileEntry).file(...ends))]);
    }
  }
}

/** Call it within the `drop` event, after which the browser empties the transfer. */
export function openDropped({ files, items }: DataTransfer): Promise<void> {
  const entry = items.length === 1 ? items[0]?.webkitGetAsEntry() : undefined;
  if (!entry?.isDirectory) return open([...files]);
  return attempt(async () => {
    const found: [string, File][] = [];
    await gather(entry as FileSystemDirectoryEntry, "", found);
    await (await opener()).openFolder(entry.name, Object.fromEntries(found));
  });
}
