import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { dryboot, root, scratchFolder } from "#testing";
import { makeImages } from "../../../../examples/images.ts";

const cwd = scratchFolder();
cpSync(join(root, "examples/emmc-update"), join(cwd, "emmc"), { recursive: true });
makeImages(join(cwd, "images"));
const run = (line: string) => dryboot(line.split(" "), { cwd });
const text = (file: string) => readFileSync(join(cwd, file), "utf8");

describe("sweep", () => {
  const board = "--board emmc/board.yaml --host images --state state";
  run(`run emmc/factory.cmd ${board}`);
  const sweep = (more: string) => run(`sweep ${board} --update emmc/in-place.cmd ${more}`);
  const whole = JSON.parse(sweep("--jobs 1 --json").stdout);

  test("threads and shards give the result of one thread", () => {
    expect(whole.failures.length).toBeGreaterThan(1000);
    expect(JSON.parse(sweep("--jobs 3 --json").stdout)).toEqual(whole);
    for (const i of [1, 2]) writeFileSync(join(cwd, `${i}.json`), sweep(`--shard ${i}/2 --json`).stdout);
    expect(JSON.parse(run("sweep --json --merge 2.json 1.json").stdout)).toEqual(whole);
    expect(run("sweep --merge 1.json")).toMatchObject({ status: 2, stderr: expect.stringContaining("shard") });
  });

  test("--bail stops at the first failure, and --cut shows it", () => {
    const { cut } = whole.failures[0];
    expect(sweep("--bail")).toMatchObject({ status: 1, stdout: expect.stringContaining(`Add --cut ${cut} `) });
    expect(sweep(`--cut ${cut}`).stdout).toMatch(/U-Boot 2026\.07.*at emmc\/in-place\.cmd:4, fails: no kernel/s);
    expect(sweep("--cut 1").status).toBe(0);
    expect(sweep("--cut 999999").stderr).toContain("there is no cut 999999");
  });

  test("a safe update passes, and the state folder is left alone", () => {
    const before = text("state/media.state");
    expect(run(`sweep ${board} --update emmc/a-b.cmd`)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("\nSafe: "),
    });
    expect(text("state/media.state")).toBe(before);
  });
});

describe("test", () => {
  writeFileSync(join(cwd, "choose.cmd"), 'if test "$a" = 1; then\n  echo one\nelse\n  echo other\nfi\n');
  const scenario = (wanted: string) =>
    `version: 1\nsteps:\n  - script: choose.cmd\n    expect: { console: ${wanted} }\n`;
  writeFileSync(join(cwd, "good.yaml"), scenario("other"));
  writeFileSync(join(cwd, "bad.yaml"), scenario("one"));

  test("reports go to people, JUnit and lcov", () => {
    const { status, stdout } = run("test good.yaml bad.yaml --junit junit.xml --lcov lcov.info");
    expect([status, stdout]).toEqual([1, expect.stringMatching(/bad\.yaml:4.*1 passed, 1 failed/s)]);
    expect(text("junit.xml")).toContain("<failure");
    expect(text("lcov.info")).toMatch(/SF:choose\.cmd\n.*DA:2,0\nDA:4,2\n/s);
  });

  test("shards divide the scenarios", () => {
    expect([1, 2].map((i) => run(`test good.yaml bad.yaml --shard ${i}/2`).status)).toEqual([1, 0]);
  });

  test("a report is not written over an input", () => {
    expect(run("test good.yaml --junit choose.cmd").stderr).toContain("also the input");
  });
});

test("lint speaks text, JSON and SARIF", () => {
  writeFileSync(join(cwd, "loose.cmd"), "echo start\nif test $slot = B; then echo B; fi\n");
  expect(run("lint loose.cmd")).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/^loose\.cmd:2: .*\[test-operand\]/),
  });
  expect(JSON.parse(run("lint loose.cmd --format json").stdout)).toMatchObject([{ code: "test-operand", line: 2 }]);
  expect(JSON.parse(run("lint loose.cmd --format sarif").stdout).runs[0].results).toMatchObject([
    { ruleId: "test-operand" },
  ]);
});

test("--compare shows where two versions part", () => {
  const { status, stdout } = dryboot(["run", "--compare", "2023.01,2026.07", "-c", "echo same\ntest abc && echo new"]);
  expect([status, stdout]).toEqual([1, expect.stringContaining("test abc")]);
});
