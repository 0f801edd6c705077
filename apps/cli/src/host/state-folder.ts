import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { MediaState } from "@dryboot/boards";
import { InputError } from "@dryboot/bytes";
import { writeAtomically } from "./files.ts";

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** Holds the folder until this process ends. A lock whose process has gone is taken over. */
function lock(folder: string): void {
  const path = join(folder, "lock");
  // Linking a finished file makes the lock appear with its owner already in it.
  const claim = `${path}.${process.pid}`;
  writeFileSync(claim, `${process.pid}\n`);
  try {
    const owner = existsSync(path) ? Number(readFileSync(path, "utf8")) : undefined;
    if (owner !== undefined && !isRunning(owner)) rmSync(path, { force: true });
    linkSync(claim, path);
    process.once("exit", () => rmSync(path, { force: true }));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    throw new InputError("another dryboot is using this state folder; wait for it, or use another", { file: folder });
  } finally {
    rmSync(claim, { force: true });
  }
}

/** `--state DIR`: what the board wrote in earlier runs, and the way to save it again. */
export function openStateFolder(folder: string, readOnly = false): { state: MediaState; save(): Promise<void> } {
  const file = join(folder, "media.state");
  if (readOnly) {
    if (!existsSync(file)) throw new InputError("no state has been saved in this folder", { file: folder });
  } else {
    mkdirSync(folder, { recursive: true });
    lock(folder);
  }
  const state = existsSync(file) ? MediaState.decode(readFileSync(file), file) : new MediaState();
  return { state, save: () => writeAtomically(file, (sink) => sink.write(state.encode())) };
}
