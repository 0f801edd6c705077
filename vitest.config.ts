import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const conditions = ["dryboot-source", "module", "node", "import", "default"];

export default defineConfig({
  resolve: { conditions, alias: { "#testing": fileURLToPath(new URL("tools/testing/index.ts", import.meta.url)) } },
  ssr: { resolve: { conditions } },
  test: {
    include: ["{packages,apps,tools,examples}/**/*.test.ts"],
    setupFiles: ["tools/testing/setup.ts"],
    // Nothing keeps global state, so files can share a worker and its module cache.
    isolate: false,
    testTimeout: 120_000 + 10_000 * Number(process.env.FUZZ_SECONDS ?? 0),
    hookTimeout: 120_000,
  },
});
