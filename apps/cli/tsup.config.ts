import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build, defineConfig, type Options } from "tsup";

const common: Options = {
  // CommonJS starts sooner than modules do, and lets the launcher hand V8 its compiled code.
  format: "cjs",
  outExtension: () => ({ js: ".js" }),
  target: "node20",
  silent: true,
  removeNodeProtocol: false,
  noExternal: [/^(?!node:)/],
};

/** Modules that the bundle has in place of others. */
const SUBSTITUTES = {
  // Node's digests are faster than the portable ones.
  "./digests.ts": 'export const createDigest = (name) => require("node:crypto").createHash(name);',
  // commander asks for this at once, though it is slow to load and seldom used.
  "node:child_process": 'module.exports = new Proxy({}, { get: (_, name) => require("node:child_process")[name] });',
};

/** The libraries in the bundle, by name, with their licences. Each bundle adds its own and writes the whole list. */
const licences = new Map<string, string>();

function noteLicence(path: string): undefined {
  const [folder, name] = /^.*node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/.exec(path) ?? [];
  if (!folder || !name || licences.has(name)) return;
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  const stated = () => JSON.parse(readFileSync(`${folder}/package.json`, "utf8")).license;
  licences.set(name, `# ${name}\n\n${file ? readFileSync(`${folder}/${file}`, "utf8") : stated()}\n\n`);
}

/** Each `import()` becomes a function of the one file, so a run initialises only the code that it needs. */
const bundle = (entry: Record<string, string>, wrapper: [string, string]): Options => ({
  ...common,
  entry,
  banner: { js: `${wrapper[0]}"use strict";const programUrl=require("node:url").pathToFileURL(__filename).href;` },
  footer: { js: wrapper[1] },
  define: { "import.meta.url": "programUrl" },
  minifyWhitespace: true,
  esbuildOptions(options) {
    options.conditions = ["dryboot-source", "module"];
    options.supported = { "dynamic-import": false };
    options.lineLimit = 200;
  },
  esbuildPlugins: [
    {
      name: "licences",
      setup(plugin) {
        plugin.onLoad({ filter: /node_modules/ }, ({ path }) => noteLicence(path));
        plugin.onEnd(() => writeFileSync("dist/licences.md", [...licences.values()].sort().join("")));
      },
    },
    {
      name: "substitutes",
      setup(plugin) {
        plugin.onResolve({ filter: /^(\.\/digests\.ts|node:child_process)$/ }, ({ path, importer }) =>
          /[\\/](bytes[\\/]src|commander)[\\/]/.test(importer) ? { path, namespace: "substitute" } : undefined,
        );
        plugin.onLoad({ filter: /./, namespace: "substitute" }, ({ path }) => ({
          contents: SUBSTITUTES[path as keyof typeof SUBSTITUTES],
        }));
      },
    },
  ],
});

async function addLauncher(): Promise<void> {
  // The launcher reads ASCII, which is quickest. esbuild leaves other characters in regular expressions.
  const escaped = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const program = readFileSync("dist/main.js", "utf8").replace(/[\x80-\uffff]/g, escaped);
  writeFileSync("dist/main.js", program);
  const digest = createHash("sha256").update(program).digest("hex").slice(0, 12);
  await build({
    ...common,
    config: false,
    entry: { dryboot: "src/launch.ts" },
    define: { PROGRAM_DIGEST: `"${digest}"` },
  });
  // The first run leaves the compiled code of what it used.
  const typical = "setenv a 1; if test $a = 1 && itest $a < 2; then setexpr a $a + 1; echo $a; fi; ls mmc 0";
  spawnSync(process.execPath, ["dist/dryboot.js", "run", "-c", typical]);
}

// The web page in dist/web has a build of its own.
mkdirSync("dist", { recursive: true });
for (const file of readdirSync("dist")) if (file !== "web") rmSync(`dist/${file}`, { recursive: true });
writeFileSync("dist/package.json", '{ "type": "commonjs" }\n');

/** `src/workers/x.ts` becomes `x.worker.js`. */
const workers = readdirSync("src/workers").map((file) => [file.replace(/\.ts$/, ".worker"), `src/workers/${file}`]);

export default defineConfig([
  { ...bundle({ main: "src/main.ts" }, ["(function(require,__filename){", "})"]), onSuccess: addLauncher },
  bundle(Object.fromEntries(workers), ["", ""]),
]);
