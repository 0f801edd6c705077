import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The root of the checkout. */
export const root = fileURLToPath(new URL("..", import.meta.url));

export interface Manifest {
  readonly name: string;
  readonly description: string;
  readonly exports: Readonly<Record<string, { readonly "dryboot-source": string }>>;
  readonly dependencies?: Readonly<Record<string, string>>;
  readonly peerDependencies?: Readonly<Record<string, string>>;
}

export interface Package {
  /** The folder's name under `packages`. */
  readonly id: string;
  readonly folder: string;
  readonly manifest: Manifest;
  /** Its source files, without the tests. */
  readonly sources: readonly string[];
}

export const packages: readonly Package[] = readdirSync(join(root, "packages"))
  .sort()
  .map((id) => {
    const folder = join(root, "packages", id);
    const sources = readdirSync(join(folder, "src"), { recursive: true, encoding: "utf8" })
      .filter((file) => file.endsWith(".ts") && !file.endsWith(".test.ts"))
      .map((file) => join(folder, "src", file))
      .sort();
    return { id, folder, sources, manifest: JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) };
  });
