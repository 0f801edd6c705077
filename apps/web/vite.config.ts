import { defaultClientConditions, defineConfig, type Plugin } from "vite";

/** Only the site's own files. WebAssembly is for the ECC kernels and the PowerPC translator. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "style-src 'self'",
  "img-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
].join("; ");

/** In the page itself, as a static host sends no such header. Vite's development server cannot work under it. */
const contentSecurityPolicy: Plugin = {
  name: "content-security-policy",
  apply: "build",
  transformIndexHtml: () => [{ tag: "meta", attrs: { "http-equiv": "Content-Security-Policy", content: POLICY } }],
};

/** The site is packed inside the command line's folder, whose own scripts are CommonJS. */
const moduleMarker: Plugin = {
  name: "module-marker",
  generateBundle() {
    this.emitFile({ type: "asset", fileName: "package.json", source: '{ "type": "module" }\n' });
  },
};

/** Advice on the speed of the build and on the joining of small chunks. */
const checks = { bundlerTimings: false, ineffectiveChunkOptimization: false };

export default defineConfig({
  base: "./",
  plugins: [contentSecurityPolicy, moduleMarker],
  resolve: { conditions: ["dryboot-source", ...defaultClientConditions] },
  worker: { format: "es", rolldownOptions: { checks } },
  build: {
    outDir: "../cli/dist/web",
    emptyOutDir: true,
    license: { fileName: "licences.md" },
    target: "es2023",
    assetsInlineLimit: 0,
    modulePreload: { polyfill: false },
    reportCompressedSize: false,
    rolldownOptions: { checks },
  },
});
