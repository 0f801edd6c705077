import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { dryboot, scratchFolder } from "#testing";

const cwd = scratchFolder();
const run = (...args: string[]) => dryboot(args, { cwd });

test.each(["2026.07", "2023.01"])("U-Boot's tracing quick start works as U-Boot %s", (version) => {
  const typed = [
    "sleep 1",
    "trace stats",
    "trace calls 0 e00000",
    "print",
    `save hostfs - 0 ${version} $profoffset`,
    "reset",
  ];
  const flags = ["--board", "sandbox", "--uboot", version, "--host", ".", "--trace-map", "System.map"];
  const { stdout } = dryboot(flags, { cwd, input: typed.join("\n") });
  expect(stdout).toMatch(
    / traced function calls\n.*Call list dumped to 00000000, size 0x(\w+)\n.*profoffset=\1\nprofsize=e00000\n/s,
  );
  const converted = run("proftool", "-m", "System.map", "-p", version, "dump-ftrace");
  expect(converted).toMatchObject({ status: 0, stderr: "" });
  expect(converted.stdout).toMatch(/\[01\] 0\.000000: sleep <- main_loop\n.*\[01\] 1\.000000: sleep <- main_loop\n/);
});

test("profile shows where a script's time goes, and compare what got slower", () => {
  const profile = (name: string, seconds: number) => {
    writeFileSync(join(cwd, "boot.cmd"), `setenv wait 'sleep ${seconds}'; run wait`);
    return run("profile", "boot.cmd", "-o", name).stdout;
  };
  expect(profile("before", 1)).toMatch(/^1,000,000 +100\.0% +1,000,000 +1 +sleep$/m);
  expect(readdirSync(join(cwd, "before"))).toEqual(["System.map", "calls.bin", "flame.html"]);
  profile("after", 3);
  const proftool = (...args: string[]) => run("proftool", "-m", "after/System.map", "-t", "after/calls.bin", ...args);
  const { stdout } = proftool("compare", "--baseline", "before/calls.bin", "--baseline-map", "before/System.map");
  expect(stdout).toMatch(/^Got slower:\n.*\n\+2,000,000 .* sleep\n/);
  expect(proftool("-f", "timing", "--exclude", "sleep", "dump-flamegraph").stdout).toContain(
    "boot.cmd;$wait 3000000\n",
  );

  writeFileSync(join(cwd, "other.map"), "0 T _start\n10 T main\n");
  expect(proftool("-m", "other.map", "report")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("other.map is from another build"),
  });
  const trace = readFileSync(join(cwd, "after/calls.bin"));
  expect(proftool("-o", "after/calls.bin", "dump-html").status).toBe(2);
  expect(readFileSync(join(cwd, "after/calls.bin"))).toEqual(trace);
});
