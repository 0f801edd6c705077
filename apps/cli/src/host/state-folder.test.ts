import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, watch, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { describeWith, dryboot, executable, scratchFolder } from "#testing";

const cwd = scratchFolder();
writeFileSync(join(cwd, "board.yaml"), "version: 1\nextends: generic-arm64\nmmc: [{ type: sd, size: 1G }]\n");
const flags = (state: string) => ["--board", "board.yaml", "--state", state];
const write = (byte: string, blocks = "1") => `mw.w 40000000 ff${byte} 400000; mmc write 40000000 0 ${blocks}`;
const run = (state: string, script: string) => dryboot(["run", ...flags(state), "-c", script], { cwd });
const firstByte = (state: string) =>
  /^50000000: (..)/m.exec(run(state, "mmc read 50000000 0 1; md.b 50000000 1").stdout)?.[1];

test("what a board writes is there in the next run", () => {
  run("kept", write("a5"));
  expect([firstByte("kept"), firstByte("other")]).toEqual(["a5", "00"]);
  expect(readdirSync(join(cwd, "kept"))).toEqual(["media.state"]);
});

test("a second run on the same folder is refused, and the first loses nothing", async () => {
  const first = spawn(process.execPath, [executable, "--quiet", ...flags("shared")], { cwd });
  await once(first.stdout, "data");
  expect(run("shared", write("11"))).toMatchObject({ status: 2, stderr: expect.stringContaining("another dryboot") });
  first.stdin.end(`${write("22")}\n`);
  await once(first, "exit");
  expect(firstByte("shared")).toBe("22");
});

test("a run that is killed as it saves leaves the old state or the new, and no litter", async () => {
  run("killed", write("11"));
  const child = spawn(process.execPath, [executable, "run", ...flags("killed"), "-c", write("22", "4000")], { cwd });
  const watcher = watch(join(cwd, "killed"), (_, name) => name?.endsWith(".partial") && child.kill("SIGKILL"));
  await once(child, "exit");
  watcher.close();
  expect(firstByte("killed")).toMatch(/^(11|22)$/);
  expect(readdirSync(join(cwd, "killed"))).toEqual(["media.state"]);
});

test("a damaged state is refused and left as it is", () => {
  run("whole", write("11"));
  const cut = readFileSync(join(cwd, "whole/media.state")).subarray(0, -1);
  mkdirSync(join(cwd, "cut"));
  writeFileSync(join(cwd, "cut/media.state"), cut);
  expect(run("cut", "true")).toMatchObject({ status: 2, stderr: expect.stringMatching(/media.state: .*cut short/) });
  expect(readFileSync(join(cwd, "cut/media.state"))).toEqual(cut);
});

describeWith(["bash"], "with no room to save", () => {
  test("the old state stays", () => {
    run("full", write("11"));
    const command = [process.execPath, executable, "run", ...flags("full"), "-c", write("22", "1000")];
    const limited = spawnSync("bash", ["-c", 'ulimit -f 64; exec "$@"', "bash", ...command], { cwd, encoding: "utf8" });
    expect(limited).toMatchObject({ status: 2, stderr: expect.stringContaining("media.state: the file is larger") });
    expect(firstByte("full")).toBe("11");
  });
});
