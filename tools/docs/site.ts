// Builds the manual, the API pages and the web app into site/.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { Application } from "typedoc";
import { packages, root } from "../workspace.ts";

const out = join(root, "site");
const typedoc = await Application.bootstrapWithPlugins({
  name: "dryboot",
  tsconfig: join(root, "tsconfig.json"),
  entryPoints: packages.flatMap(({ folder, manifest }) =>
    Object.values(manifest.exports).map((target) => join(folder, target["dryboot-source"])),
  ),
  readme: join(root, "README.md"),
  projectDocuments: ["docs/**/*.md", "examples/**/README.md", "packages/*/README.md"].map((pattern) =>
    join(root, pattern),
  ),
  navigationLinks: { "Web app": "app/" },
  headings: { readme: false },
  disableSources: true,
  skipErrorChecking: true,
  validation: { notExported: false },
});
const project = await typedoc.convert();
if (!project) process.exit(1);
// typedoc names a module by its folder, and a reader knows it by what they import.
for (const module of project.children ?? []) {
  const [name] = module.name.split("/src");
  const { exports } = packages.find(({ manifest }) => manifest.name === `@dryboot/${name}`)?.manifest ?? {};
  const file = `./${module.name.slice(`${name}/`.length)}`;
  const [entry = "."] =
    Object.entries(exports ?? {}).find(
      ([, target]) => target["dryboot-source"].replace(/(\/index)?\.ts$/, "") === file,
    ) ?? [];
  module.name = `@dryboot/${name}${entry.slice(1)}`;
}
await typedoc.generateDocs(project, out);
cpSync(join(root, "apps/cli/dist/web"), join(out, "app"), { recursive: true });
