// Packs every package, lints the tarballs, and uses them from empty folders as a stranger would. Build first.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { checkPackage, createPackageFromTarballData } from "@arethetypeswrong/core";
import { publint } from "publint";
import { formatMessage } from "publint/utils";
import { packages, root } from "../workspace.ts";
import { writeDeclarations } from "./declarations.ts";

const scratch = mkdtempSync(join(tmpdir(), "dryboot-release-"));
const { packageManager } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

const run = (cwd: string, command: string, ...args: string[]) =>
  execFileSync(command, args, { cwd, encoding: "utf8", stdio: "pipe", maxBuffer: 1 << 26 });

function demand(holds: boolean, what: string): void {
  if (!holds) throw new Error(`expected: ${what}`);
}

function tarballOf(name: string): string {
  const pattern = new RegExp(`^${name.replace("@", "").replace("/", "-")}-\\d.*\\.tgz$`);
  return join(scratch, readdirSync(scratch).find((file) => pattern.test(file)) ?? name);
}

async function lint(name: string): Promise<void> {
  const bytes = new Uint8Array(readFileSync(tarballOf(name)));
  const { messages, pkg } = await publint({ pack: { tarball: bytes.buffer }, level: "warning" });
  const faults = messages.map((message) => formatMessage(message, pkg));
  const types = await checkPackage(createPackageFromTarballData(bytes));
  // The packages are modules only, so how `require` and old resolvers see them does not count.
  const matters = (problem: object) => !/"(node10|node16-cjs)"/.test(JSON.stringify(problem));
  if (types.types) faults.push(...types.problems.filter(matters).map((problem) => JSON.stringify(problem)));
  demand(
    faults.length === 0 && (types.types !== false || name === "dryboot"),
    `${name} is clean, but:\n${faults.join("\n")}`,
  );
}

/** An empty project that installs these. Our other packages come from their tarballs, if they are asked for. */
function project(name: string, dependencies: Record<string, string>): string {
  const folder = join(scratch, name);
  const overrides = Object.fromEntries(
    packages.map(({ manifest }) => [manifest.name, `file:${tarballOf(manifest.name)}`]),
  );
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), JSON.stringify({ type: "module", dependencies, overrides }));
  run(folder, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline");
  return folder;
}

/** Compiles and runs the first example in a package's README. */
function useLibrary(id: string, ...others: string[]): void {
  const names = [id, ...others].map((name) => `@dryboot/${name}`);
  const folder = project(id, Object.fromEntries(names.map((name) => [name, `file:${tarballOf(name)}`])));
  demand(!existsSync(join(folder, "node_modules/@dryboot/ucmd-core")), `${id} comes without the shell`);
  const readme = readFileSync(join(folder, "node_modules/@dryboot", id, "README.md"), "utf8");
  const [, example = ""] = /^```ts\n(.*?)^```$/ms.exec(readme) ?? [];
  writeFileSync(join(folder, "main.ts"), example);
  const tsc = join(root, "node_modules/typescript/bin/tsc");
  run(folder, process.execPath, tsc, "--strict", "--module", "nodenext", "--target", "es2023", "main.ts");
  const [, promised = "?"] = /console\.log\(.*\); \/\/ (.*)$/m.exec(example) ?? [];
  demand(run(folder, process.execPath, "main.js").startsWith(promised), `the example of ${id} prints ${promised}`);
}

async function useCommandLine(name: string, from: string): Promise<void> {
  const folder = project(name, { dryboot: from });
  const dryboot = join(folder, "node_modules/.bin/dryboot");
  const example = (file: string) => join(root, "examples", file);
  demand(run(folder, dryboot, "test", example("spi-update/scenario.yaml")).includes("1 passed"), "a scenario passes");
  const server = spawn(dryboot, ["web", "--port", "0"], { cwd: folder, stdio: ["ignore", "pipe", "inherit"] });
  try {
    const [said] = await Promise.race([once(server.stdout, "data"), once(server, "exit")]);
    const page = await fetch(/http:\S+/.exec(String(said))?.[0] ?? "");
    demand((await page.text()).includes("<title>dryboot"), "the page is served");
  } finally {
    server.kill();
  }
}

const steps: Record<string, () => unknown> = {
  "the packages are packed": () => {
    writeDeclarations();
    run(root, "npm", "run", "images");
    const filters = ["--filter", "./packages/*", "--filter", "dryboot"];
    run(root, "npx", "--yes", packageManager, ...filters, "pack", "--pack-destination", scratch);
  },
  "publint and are-the-types-wrong pass": async () => {
    for (const name of ["dryboot", ...packages.map(({ manifest }) => manifest.name)]) await lint(name);
  },
  "nand-mtd works alone": () => useLibrary("nand-mtd"),
  "i2c-mpc8240 works with register-bus": () => useLibrary("i2c-mpc8240", "register-bus"),
  "the command line works from its tarball": () => useCommandLine("packed", `file:${tarballOf("dryboot")}`),
  "the command line works from the last commit's git URL": () => useCommandLine("cloned", `git+${pathToFileURL(root)}`),
};

try {
  for (const [what, step] of Object.entries(steps)) {
    await step();
    console.log(`ok: ${what}`);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
