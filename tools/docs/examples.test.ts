import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { format } from "node:util";
import { afterAll, expect, test, vi } from "vitest";
import { root } from "#testing";
import { pages } from "./pages.ts";

// Every `ts` block of a README or a page runs. A comment after `console.log(...);` is what it must print.
const folder = join(root, "tools/docs/.examples");
afterAll(() => rmSync(folder, { recursive: true, force: true }));

for (const page of pages) {
  for (const [index, [, code]] of [
    ...readFileSync(join(root, page), "utf8").matchAll(/^```ts\n(.*?)^```$/gms),
  ].entries()) {
    test(`${page}, example ${index + 1}`, async () => {
      const promised = [...code.matchAll(/console\.log\(.*\); \/\/ (.*)$/gm)].map(([, text]) => text);
      const file = join(folder, `${page.replace(/\W/g, "-")}-${index}.ts`);
      mkdirSync(folder, { recursive: true });
      writeFileSync(file, `${code}\nexport {};\n`);
      const printed = [];
      const log = vi.spyOn(console, "log").mockImplementation((...values) => printed.push(format(...values).trimEnd()));
      await import(file).finally(() => log.mockRestore());
      expect(promised).not.toEqual([]);
      expect(printed).toEqual(promised);
    });
  }
}
