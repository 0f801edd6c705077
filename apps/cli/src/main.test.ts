import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { describeWith, dryboot, executable, scratchFolder, sh } from "#testing";

const cwd = scratchFolder();
const complete = (...words: string[]) =>
  dryboot(["__complete", "--", ...words])
    .stdout.split("\n")
    .slice(0, -1);

test("every command's help has examples", () => {
  const commands = complete("").filter((name) => name !== "help");
  expect(commands).toEqual(expect.arrayContaining(["console", "run", "boot", "sweep", "nand", "firmware"]));
  for (const name of commands) expect(dryboot([name, "--help"]).stdout, name).toMatch(/\nExamples:\n {2}\S/);
});

test("--version prints a version", () => {
  expect(dryboot(["--version"]).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
});

test.each([
  ["bot", "Did you mean boot?"],
  ["boot --bord x", "--board"],
  ["boot --board sandbx", "did you mean sandbox?"],
  ["boot --mmc 0=missing.img", "missing.img: no such file or folder"],
  ["boot --uboot 2019.04", "choose 2026.07 or 2023.01"],
  ["boot --set novalue", "expected NAME=VALUE"],
  ["boot --boots 0", "1 or more"],
  ["run", "give either a script or -c COMMANDS"],
  ["run .", "it is a folder"],
])("`dryboot %s` is refused with its cause", (line, cause) => {
  const { status, stdout, stderr } = dryboot(line.split(" "), { cwd });
  expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
  expect(stderr).toContain(cause);
});

test("the status is the script's", () => {
  expect(dryboot(["run", "-c", "echo hi"])).toMatchObject({ status: 0, stdout: "hi\n", stderr: "" });
  expect(dryboot(["run", "-"], { input: "echo hi\nfalse" })).toMatchObject({ status: 1, stdout: "hi\n" });
  expect(dryboot(["boot", "--quiet"]).status).toBe(1);
});

test("piped input gives a serial log", () => {
  const { stdout } = dryboot(["--quiet"], { input: "setenv a 1\r\necho $a\r\n" });
  expect(stdout).toBe("=> setenv a 1\n=> echo $a\n1\n=> \n");
});

test("with --json, standard output is one document", () => {
  const { stdout, stderr } = dryboot(["run", "--json", "--set", "a=é", "--stub", "vendor=1", "-c", "echo $a\nvendor"]);
  expect(stderr).toBe("");
  expect(JSON.parse(stdout)).toMatchObject({
    outcome: "prompt",
    status: 1,
    console: "é\n",
    env: { a: "é" },
    findings: [{ code: "stubbed-command", line: 2 }],
  });
});

test.each([
  ["while true; do true; done", "hang"],
  ["setenv a 'run a'; run a", "crash"],
])("`%s` ends as a %s", (script, outcome) => {
  const { stdout } = dryboot(["run", "--json", "--max-steps", "100000", "-c", script]);
  expect(JSON.parse(stdout)).toMatchObject({ outcome, status: 1 });
});

test("no input is written, under any name", () => {
  writeFileSync(join(cwd, "card.img"), Buffer.alloc(4096));
  const board = ["run", "--board", "sandbox", "--mmc", "card.img", "--host", "."];
  expect(dryboot([...board, "--vcd", "./card.img", "-c", "true"], { cwd }).stderr).toContain("also the input card.img");
  expect(dryboot([...board, "-c", "save hostfs - 0 card.img 10"], { cwd }).status).toBe(1);
  expect(dryboot([...board, "-c", "size hostfs - card.img; echo $filesize"], { cwd }).stdout).toBe("1000\n");
});

test("completion knows commands, options and their values", () => {
  expect(complete("nand", "de")).toEqual(["decode", "detect"]);
  expect(complete("boot", "--bo")).toEqual(["--board", "--boots"]);
  expect(complete("--board", "sandb")).toEqual(["sandbox"]);
  expect(complete("lint", "--format", "s")).toEqual(["sarif"]);
  expect(complete("run", "--mmc", "")).toEqual([]);
});

describeWith(["bash", "head"], "in a shell", () => {
  const alias = `dryboot() { "${process.execPath}" "${executable}" "$@"; }`;

  test("the completion script works", () => {
    const ask = "COMP_WORDS=(dryboot sw); COMP_CWORD=1; _dryboot; echo $COMPREPLY";
    expect(sh(`${alias}; source <(dryboot completion bash); ${ask}`, cwd)).toBe("sweep\n");
  });

  test("an image from a pipe keeps its data, its holes and its size", () => {
    const image = Buffer.alloc(5 << 20);
    image.write("late", (3 << 20) + 512);
    writeFileSync(join(cwd, "piped.img"), image);
    const script = "mmc dev 0; mmc read $loadaddr 1801 1; md.b $loadaddr 4; mmc info";
    const line = `${alias}; cat piped.img | dryboot run --mmc 0=/dev/stdin -c '${script}'`;
    expect(spawnSync("bash", ["-c", line], { cwd, encoding: "utf8" }).stdout).toMatch(/ late\n.*Capacity: 5 MiB/s);
  });

  test("a script from an endless pipe is refused", () => {
    const { status, stderr } = spawnSync("bash", ["-c", `${alias}; yes | dryboot run -`], { encoding: "utf8" });
    expect([status, stderr]).toEqual([2, expect.stringMatching(/standard input: .* the limit is 64 MiB/)]);
  });

  test("a closed pipe ends the help quietly", () => {
    const line = `${alias}; exec 3> >(true); wait $!; dryboot run --help >&3; echo $?`;
    expect(spawnSync("bash", ["-c", line], { encoding: "utf8" })).toMatchObject({ stdout: "141\n", stderr: "" });
  });

  test("a closed pipe ends the run quietly", () => {
    const line = `${alias}; dryboot run -c 'while true; do echo y; done' | head -1; echo \${PIPESTATUS[0]}`;
    expect(spawnSync("bash", ["-c", line], { encoding: "utf8" })).toMatchObject({ stdout: "y\n141\n", stderr: "" });
  });
});
