import { encodeKernelImage, encodeTree, FlatTree } from "@dryboot/boot-image";
import { folderOf, readAt, sourceOf } from "@dryboot/bytes";
import { buildCallTree, openTrace, Profile } from "@dryboot/ftrace-proftool";
import { readCrashLogs, settingsFromTree, summariseCrash } from "@dryboot/ramoops-pstore";
import { expect, test } from "vitest";
import { Board, builtinBoard, runScript } from "../../index.ts";

const BOOT = "load hostfs - 40200000 Image; load hostfs - 48000000 dtb; booti 40200000 - 48000000";
const SET = "pstore set 50000000 10000";

function boardWith({ cells = 2, ...options } = {}) {
  const dtb = encodeTree({ "#address-cells": cells, "#size-cells": cells, chosen: {} });
  const hostFolder = folderOf({ Image: encodeKernelImage(new Uint8Array(4096)), dtb });
  const board = new Board(builtinBoard("generic-arm64"), { hostFolder, ...options });
  return async (text: string, warm = false) => {
    const [machines, findings] = [[], []];
    const report = await runScript(
      board,
      { name: "test", text },
      { warm, onPower: (on) => machines.push(on), onFinding: (finding) => findings.push(finding) },
    );
    const [{ shell, parts }] = machines;
    const tree = () => new FlatTree(shell.memory.read(report.handoff.fdt.address, report.handoff.fdt.size));
    return {
      ...report,
      findings,
      shell,
      tree,
      hostFolder,
      panic: (message) => parts.panicKernel(report.handoff, message),
    };
  };
}

test("booting tells the kernel of the region, once there is one", async () => {
  const run = boardWith();
  expect((await run(BOOT)).tree().find("/reserved-memory")).toBeUndefined();
  expect(settingsFromTree((await run(`${SET} 2000 1000 0 0 10; ${BOOT}`)).tree())).toEqual({
    address: 0x5000_0000,
    memSize: 0x10000,
    recordSize: 0x2000,
    consoleSize: 0x1000,
    ftraceSize: 0,
    pmsgSize: 0,
    eccSize: 16,
  });
});

test.each([
  ["2026.07", 8],
  ["2023.01", 16],
])("in a tree of single cells, U-Boot %s writes a `reg` of %d bytes", async (uboot, size) => {
  const tree = (await boardWith({ cells: 1, uboot })(`${SET}; ${BOOT}`)).tree();
  expect(tree.value(tree.node("/reserved-memory/ramoops@50000000"), "reg")).toHaveLength(size);
});

test("a panic's record survives a warm reset, and not a cold one", async () => {
  const run = boardWith();
  expect(await (await run(`${SET}; ${BOOT}`)).panic("no rootfs")).toBe(true);
  const warm = await run(`${SET}; pstore display`, true);
  expect(warm.console).toMatch(/^Compressed buffer.*\n\*{4} Console\n.*\n.* Kernel panic - not syncing: no rootfs\n$/);
  const [dump] = readCrashLogs(warm.shell.memory.source(0x5000_0000, 0x10000)).records;
  expect(summariseCrash(dump)).toMatchObject({ reason: "Panic", fault: "Kernel panic - not syncing: no rootfs" });
  expect((await run(`${SET}; pstore display`)).console).toBe("");
});

test("the command line's region comes before the tree's", async () => {
  const run = boardWith();
  const bootargs = "ramoops.mem_address=0x60000000 ramoops.mem_size=0x8000 pstore.compress=none";
  await (await run(`setenv bootargs ${bootargs}; ${SET}; ${BOOT}`)).panic("oh");
  const shown = await run(`${SET}; pstore display; pstore set 60000000 8000; pstore display dump`, true);
  expect(shown.console).toMatch(/^\*{4} Dump\nPanic#1 Part1\n.*\n<0>.* not syncing: oh\n$/);
});

test.each([
  ["true", "neither its command line nor"],
  ["pstore set 30000000 10000", "is not in RAM"],
  ["setenv bootargs ramoops.mem_address=0x60000000 ramoops.mem_size=4096", "need more than mem_size"],
])("after `%s` a panic leaves no record, and a finding says why", async (setUp, why) => {
  const { panic, findings } = await boardWith()(`${setUp}; ${BOOT}`);
  expect(await panic("lost")).toBe(false);
  expect(findings.at(-1)).toMatchObject({ code: "crash-log-lost", message: expect.stringContaining(why) });
});

test("fakegocmd saves the trace and reports the stages before the hand-off", async () => {
  const maps = [];
  const save = "trace pause; trace calls 60000000 100000; save hostfs - $profbase calls $profoffset; bootstage report";
  const run = boardWith({ onTraceMap: (symbols) => maps.push(symbols) });
  const { outcome, console, hostFolder } = await run(`setenv fakegocmd '${save}'; sleep 1; ${BOOT}`);
  expect([outcome, console]).toEqual([
    "handoff",
    expect.stringMatching(/main_loop\n +1,0.* bootm_start\n.* start_kernel\n/),
  ]);
  const profile = new Profile(openTrace(sourceOf(readAt(hostFolder.open("calls")))), maps[0]);
  const names = [...buildCallTree(profile)].map(({ name }) => name).join(" ");
  expect([names, profile.warnings]).toEqual([
    "board_init_r main_loop test setenv sleep load:Image load:dtb booti $fakegocmd trace",
    [],
  ]);
});
