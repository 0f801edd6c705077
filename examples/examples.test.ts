import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { dryboot, root, scratchFolder } from "#testing";
import { makeImages } from "./images.ts";

const folder = scratchFolder();
cpSync(join(root, "examples"), folder, {
  recursive: true,
  filter: (path) => !/(node_modules|examples\/images)$/.test(path),
});
makeImages(join(folder, "images"));
const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).sort();

test.each(files.filter((file) => /scenario[^/]*\.yaml$/.test(file)))("%s passes", (file) => {
  const { stdout, stderr, status } = dryboot(["test", file], { cwd: folder });
  expect(stdout + stderr).toMatch(/^ok .*\n\n1 passed, 0 failed\n$/);
  expect(status).toBe(0);
});

test("lint finds nothing in the scripts", () => {
  const scripts = files.filter((file) => file.endsWith(".cmd"));
  expect(scripts.length).toBeGreaterThan(10);
  expect(dryboot(["lint", "--uboot", "2026.07", ...scripts], { cwd: folder })).toMatchObject({ stdout: "", status: 0 });
});
