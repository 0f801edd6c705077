import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { RamoopsWriter } from "@dryboot/ramoops-pstore";
import { expect, test } from "vitest";
import { describeWith, dryboot, scratchFolder, sh } from "#testing";

const cwd = scratchFolder();
const run = (...args: string[]) => dryboot(args, { cwd });
const read = (path: string) => readFileSync(join(cwd, path), "latin1");

const LOG = "<0>[    2.000000] Kernel panic - not syncing: sysrq triggered crash\n";
const SIZES = { memSize: 0x100000, recordSize: 0x2000, consoleSize: 0x2000, ftraceSize: 0x1000, pmsgSize: 0x1000 };
const region = new Uint8Array(SIZES.memSize);
const writer = new RamoopsWriter(region, { ...SIZES, eccSize: 0 });
writer.console(Buffer.from(LOG));
writer.dump("Panic", Buffer.from(LOG), 1_700_000_000);
writeFileSync(join(cwd, "region.bin"), region);

/** The example of U-Boot's own page on the command, at an address that the board has. */
const SET = "load hostfs - 50000000 region.bin; pstore set 0x50000000 0x100000 0x2000 0x2000";
const onBoard = (commands: string, ...flags: string[]) =>
  run("run", "--host", ".", ...flags, "-c", `${SET}; ${commands}`);

test("extract writes Linux's files with their times, and sums up the crash", () => {
  expect(run("pstore", "extract", "region.bin", "-o", "logs").stdout).toMatch(
    /Fault +Kernel panic - not syncing: sysrq/,
  );
  expect(readdirSync(join(cwd, "logs"))).toEqual(["console-ramoops-0", "dmesg-ramoops-0"]);
  expect(read("logs/dmesg-ramoops-0")).toBe(`Panic#1 Part1\n${LOG}`);
  expect(statSync(join(cwd, "logs/dmesg-ramoops-0")).mtimeMs).toBe(1_700_000_000_000);
});

test("a dump with no zones says so, and nothing is written", () => {
  writeFileSync(join(cwd, "zeros.bin"), new Uint8Array(8192));
  const result = run("pstore", "extract", "zeros.bin", "-o", "none");
  expect(result).toMatchObject({ status: 1, stderr: "dryboot: zeros.bin: no ramoops zones were found\n" });
  expect(existsSync(join(cwd, "none"))).toBe(false);
});

test("what U-Boot cannot display is read from its `md` output", () => {
  const { stdout, stderr } = onBoard("pstore display; md 50000000 1000");
  expect(stdout).toContain(`Compressed buffer, display not available\n**** Console\n${LOG}`);
  expect(stderr).toContain("dryboot pstore extract");
  expect(dryboot(["pstore", "list", "-"], { input: stdout }).stdout).toMatch(/at 0x50000000: .*sysrq triggered crash/s);
});

describeWith(["dtc"], "the layout", () => {
  test("comes from a device tree or a command line", () => {
    const sizes = "record-size = <0x2000>; console-size = <0x2000>; ftrace-size = <0x1000>; pmsg-size = <0x1000>;";
    const node = `ramoops@30000000 { compatible = "ramoops"; reg = <0x30000000 0x100000>; ${sizes} };`;
    sh(
      `dtc -q -o board.dtb <<< '/dts-v1/; / { reserved-memory { #address-cells = <1>; #size-cells = <1>; ${node} }; };'`,
      cwd,
    );
    const line = "ramoops.mem_size=0x100000 ramoops.record_size=0x2000 ramoops.console_size=0x2000";
    for (const flags of [
      ["--dtb", "board.dtb"],
      ["--cmdline", line],
    ]) {
      const { regions, warnings } = JSON.parse(run("pstore", "list", "region.bin", "--json", ...flags).stdout);
      expect([regions, warnings]).toMatchObject([[{ given: true, parameters: SIZES }], []]);
    }
    expect(run("pstore", "list", "region.bin", "--dtb", "region.bin")).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^dryboot: region.bin: [^\n]*\n$/),
    });
  });
});
