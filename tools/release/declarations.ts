import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import ts from "typescript";
import { packages, root } from "../workspace.ts";

const { config } = ts.readConfigFile(join(root, "tsconfig.base.json"), ts.sys.readFile);
export const compilerOptions = ts.parseJsonConfigFileContent(config, ts.sys, root).options;

/** The declarations of every package, by source file. One pass over the workspace is far quicker than one each. */
export function declarations(): Map<string, string> {
  const options = { ...compilerOptions, noEmit: false, declaration: true, emitDeclarationOnly: true };
  const entries = packages.flatMap(({ folder, manifest }) =>
    Object.values(manifest.exports).map((target) => join(folder, target["dryboot-source"])),
  );
  const texts = new Map<string, string>();
  const { diagnostics } = ts
    .createProgram(entries, options)
    .emit(undefined, (file, text) => texts.set(join(file.replace(/\.d\.ts$/, ".ts")), text));
  if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
  return texts;
}

/** Puts the declarations beside each package's built code. */
export function writeDeclarations(): void {
  for (const [source, text] of declarations()) {
    const file =
      root + source.slice(root.length).replace(`${sep}src${sep}`, `${sep}dist${sep}`).replace(/\.ts$/, ".d.ts");
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text.replace(/("\.\.?\/[^"]+)\.ts"/g, '$1.js"'));
  }
}
