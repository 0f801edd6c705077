import { readFileSync } from "node:fs";
import { defineConfig } from "tsup";

/** The build of every package. Its entry points are the `dryboot-source` targets in the manifest's `exports`. */
const manifest: { exports: Record<string, { "dryboot-source": string }> } = JSON.parse(
  readFileSync("package.json", "utf8"),
);

export default defineConfig({
  entry: Object.fromEntries(
    Object.values(manifest.exports).map(({ "dryboot-source": file }) => [file.slice("./src/".length, -3), file]),
  ),
  format: "esm",
  platform: "neutral",
  target: "es2023",
  silent: true,
  clean: true,
});
