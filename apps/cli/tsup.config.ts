import { existsSync, readdirSync } from "node:fs";
import { resolve } from "node:path";
import { defineConfig } from "tsup";

const workers = existsSync("src/workers") ? readdirSync("src/workers").filter((file) => !file.includes(".test.")) : [];

/** One executable with all that it needs, split so that a run loads only what it uses. `src/workers/x.ts` becomes `x.worker.js`. */
export default defineConfig({
  entry: {
    dryboot: "src/main.ts",
    ...Object.fromEntries(workers.map((file) => [file.replace(/\.ts$/, ".worker"), `src/workers/${file}`])),
  },
  format: "esm",
  target: "node20",
  splitting: true,
  clean: true,
  silent: true,
  removeNodeProtocol: false,
  noExternal: [/^(?!node:)/],
  // Bundled CommonJS libraries ask for Node's modules through `require`.
  banner: { js: "const require = (id) => process.getBuiltinModule(id);" },
  esbuildOptions(options) {
    options.conditions = ["dryboot-source", "module"];
  },
  esbuildPlugins: [
    {
      name: "native-digests",
      setup(build) {
        build.onLoad({ filter: /packages[\\/]bytes[\\/]src[\\/]digests\.ts$/ }, () => ({
          contents: 'export { createHash as createDigest } from "node:crypto";',
          resolveDir: resolve("."),
        }));
      },
    },
  ],
});
