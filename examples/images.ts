import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { release } from "./releases.ts";

/** Writes the stand-in releases `v1` and `v2` that the examples boot and flash. */
export function makeImages(folder: string): void {
  for (const version of [1, 2]) {
    mkdirSync(join(folder, `v${version}`), { recursive: true });
    for (const [name, bytes] of Object.entries(release(version)))
      writeFileSync(join(folder, `v${version}`, name), bytes);
  }
}
