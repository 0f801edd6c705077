import { existsSync, readFileSync } from "node:fs";
import { join, sep } from "node:path";
import { expect, test } from "vitest";
import { packages } from "../workspace.ts";

const importsOf = (files: readonly string[]) =>
  new Set(
    files.flatMap((file) =>
      [...readFileSync(file, "utf8").matchAll(/(?:from |import\()"((?:@[\w-]+\/)?\w[\w-]*)/g)].map(([, name]) => name),
    ),
  );

test.each(packages)(
  "$id installs only what it needs, and its commands' needs are optional",
  ({ id, manifest, sources }) => {
    const isOptional = (file: string) => id !== "ucmd-core" && file.includes(`${sep}src${sep}commands${sep}`);
    const needed = importsOf(sources.filter((file) => !isOptional(file)));
    const optional = [...importsOf(sources)].filter((name) => !needed.has(name));
    expect(Object.keys(manifest.dependencies ?? {}).sort()).toEqual([...needed].sort());
    expect(Object.keys(manifest.peerDependencies ?? {}).sort()).toEqual(optional.sort());
  },
);

test.each(packages)("$id has a README with an example", ({ folder }) => {
  const file = join(folder, "README.md");
  expect(existsSync(file) && readFileSync(file, "utf8")).toContain("\n```ts\n");
});
