import { execFileSync, type SpawnSyncOptions, spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, isAbsolute, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, describe, test } from "vitest";

export { fuzz } from "./fuzz.ts";

/** The root of the checkout. */
export const root = fileURLToPath(new URL("../..", import.meta.url));

/** The bundled command line, as `npm test` builds it. */
export const executable = join(root, "apps/cli/dist/dryboot.js");

// Debian keeps mkfs and fsck in folders that only root has on its path.
const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin", "/sbin"];
const env = { ...process.env, PATH: folders.join(delimiter), TZ: "UTC", MTOOLS_SKIP_CHECK: "1" };

const isInstalled = (tool: string) =>
  isAbsolute(tool) ? existsSync(tool) : folders.some((folder) => existsSync(join(folder, tool)));

/** A suite that needs outside programs or files. Without them it is skipped by name; in CI it fails. */
export function describeWith(tools: readonly string[], name: string, body: () => void): void {
  const missing = tools.filter((tool) => !isInstalled(tool)).join(", ");
  if (!missing) {
    describe(name, body);
  } else if (process.env.CI) {
    test(name, () => {
      throw new Error(`not installed: ${missing}`);
    });
  } else {
    console.warn(`Skipped "${name}": needs ${missing}`);
    test.skip(`${name} (needs ${missing})`, () => {});
  }
}

/** An empty folder that is removed after the suite. Call it in a `describe` body or at the top of a file. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "dryboot-test-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs a bash script in a folder and returns its output. A failing step throws. */
export function sh(script: string, cwd: string): string {
  return execFileSync("bash", ["-euo", "pipefail", "-c", script], {
    cwd,
    env,
    encoding: "latin1",
    stdio: "pipe",
    maxBuffer: 1 << 28,
  });
}

/** Runs the bundled command line. */
export function dryboot(args: readonly string[], options: Pick<SpawnSyncOptions, "cwd" | "input"> = {}) {
  return spawnSync(process.execPath, [executable, ...args], {
    ...options,
    encoding: "utf8",
    timeout: 100_000,
    maxBuffer: 1 << 28,
  });
}
