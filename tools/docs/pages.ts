import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { root } from "../workspace.ts";

const within = (folder: string, end = "") => readdirSync(join(root, folder)).map((name) => `${folder}/${name}${end}`);

/** Every page of the manual, from the root of the checkout. */
export const pages: readonly string[] = [
  "README.md",
  "examples/README.md",
  ...["docs", "docs/reference"].flatMap((folder) => within(folder)),
  ...["examples", "packages", "apps"].flatMap((folder) => within(folder, "/README.md")),
].filter((page) => page.endsWith(".md") && existsSync(join(root, page)));
