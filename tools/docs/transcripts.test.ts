import { spawnSync } from "node:child_process";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { describeWith, executable, root, scratchFolder } from "#testing";
import { makeImages } from "../../examples/images.ts";
import { pages } from "./pages.ts";

const read = (page: string) => readFileSync(join(root, page), "utf8");
const escaped = (text: string) => text.replace(/[.*+?^${}()|[\]\\]/g, "\\$&");

// Every `console` block is typed into a shell. It must print the lines that follow each `$`, where `...` is any text.
describeWith(["bash"], "the manual's transcripts", () => {
  const cwd = scratchFolder();
  const filter = (path: string) => !/(node_modules|examples\/images)$/.test(path);
  cpSync(join(root, "examples"), join(cwd, "examples"), { recursive: true, filter });
  makeImages(join(cwd, "examples/images"));

  test.each(pages.filter((page) => read(page).includes("\n```console\n")))("%s", (page) => {
    const blocks = [...read(page).matchAll(/^```console\n(.*?)^```$/gms)].map(([, text]) => text).join("");
    for (const entry of blocks.split(/^\$ /m).slice(1)) {
      const [, line, promised] = /^((?:.*\\\n)*.*)\n([\s\S]*)$/.exec(entry);
      const script = `dryboot() { "${process.execPath}" "${executable}" "$@"; }; { ${line}\n} 2>&1`;
      const { stdout } = spawnSync("bash", ["-c", script], { cwd, encoding: "utf8" });
      const pattern = promised
        .trim()
        .split(/\n?\.\.\.\n?/)
        .map(escaped)
        .join("[^]*");
      expect(stdout.trim(), line).toMatch(new RegExp(`^${pattern}$`));
    }
  });
});
