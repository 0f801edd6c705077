import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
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

/**
 * Holds the folder until this process ends. Each process leaves its own mark before it looks for others, so two can
 * both give way but never both go on. What a dead process left behind is cleared away.
 */
function lock(folder: string): void {
  const own = `lock.${process.pid}`;
  writeFileSync(join(folder, own), "");
  process.once("exit", () => rmSync(join(folder, own), { force: true }));
  for (const name of readdirSync(folder)) {
    const [, owner] = /^(?:lock|media\.state)\.(\d+)(?:\.partial)?$/.exec(name) ?? [];
    if (owner === undefined || name === own) continue;
    if (isRunning(Number(owner)))
      throw new InputError("another dryboot is using this state folder; wait for it, or use another", { file: folder });
    rmSync(join(folder, name), { force: true });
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
