import { folderOf } from "@dryboot/bytes";
import { LiveTerminal } from "@dryboot/ucmd-core";
import { expect, test } from "vitest";
import { boardFrom, expectTranscript, run } from "../../../test/console.ts";
import { boot } from "../../index.ts";

const withWatchdog = (keys = "", base = "generic-arm64", options = {}) =>
  boardFrom(base, `watchdogs: [{ name: watchdog@1c20ca0, driver: sunxi_wdt, ${keys} }]`, options);
const START = "wdt dev watchdog@1c20ca0; wdt start 3000";

// U-Boot has printed the "Started" line since after its manual page was written.
test("`wdt` chooses, starts, feeds and stops a watchdog", () =>
  expectTranscript(
    withWatchdog(),
    `
    => wdt dev; echo $?
    No watchdog timer device set!
    1
    => wdt stop
    No device set, use 'wdt dev' first
    => wdt list
    watchdog@1c20ca0 (sunxi_wdt)
    => wdt dev watchdog@1c20ca0
    => wdt dev
    dev: watchdog@1c20ca0
    => wdt start 3000
    WDT:   Started watchdog@1c20ca0 with servicing every 1000ms (3s timeout)
    => wdt reset
    => wdt stop; echo $?
    0`,
  ));

test.each([
  ["", "wdt expire", "reset"],
  ["", "sleep 100000000", "prompt"],
  ["", "wdt start 500; sleep 1", "reset"],
  ["service: false", "sleep 2; wdt reset; sleep 2", "prompt"],
  ["service: false", "sleep 2; sleep 2", "reset"],
  ["service: false", "wdt stop; sleep 9", "prompt"],
  ["service: false, stoppable: false", "wdt stop; sleep 9", "reset"],
  ["service: false, maxTimeout: 1", "sleep 2", "reset"],
  ["service: false", "while true; do true; done", "reset"],
  ["", "while true; do true; done", "hang"],
])("a watchdog with {%s} ends `%s` in a %s", async (keys, script, outcome) => {
  const board = withWatchdog(keys, "generic-arm64", { maxSteps: 5000 });
  expect((await run(board, `${START}; ${script}`)).outcome).toBe(outcome);
});

test("a watchdog that starts with U-Boot cuts a slow boot short", async () => {
  const board = withWatchdog("autostart: true, timeout: 5, service: false", "generic-arm64", {
    variables: { bootcmd: "sleep 2; echo early; sleep 2; echo late" },
  });
  const [first] = await boot(board, { boots: 1 });
  expect(first.console).toMatch(/Started watchdog@1c20ca0 without servicing {2}\(5s timeout\)\n.*early\n$/s);
  expect(first.findings).toMatchObject([{ code: "watchdog-reset", message: expect.stringContaining("5000 ms") }]);
});

test("a watchdog bites while a live prompt is idle", async () => {
  const terminal = new LiveTerminal(() => {});
  const { shell, start } = await withWatchdog("service: false").powerOn({ terminal });
  terminal.type("wdt dev watchdog@1c20ca0; wdt start 60\r");
  const ending = await shell.attempt(() => start().then(() => shell.prompt()));
  expect(ending.outcome).toBe("reset");
});

test.each([
  ["sandbox", "undefined", "\nIllegal instruction\n\nresetting ...\n"],
  ["sandbox", "sigsegv", "\nSegmentation violation\n"],
  ["generic-arm", "breakpoint", "prefetch abort\n"],
  ["generic-arm", "unaligned", "data abort\n"],
  ["generic-arm", "undefined", "undefined instruction\nResetting CPU ...\n\nresetting ...\n"],
  ["generic-arm64", "b", '"Synchronous Abort" handler, esr 0xf200007b\n'],
])("on %s, `exception %s` resets the board", async (name, type, text) => {
  const report = await run(boardFrom(name), `exception ${type}; echo survived`);
  expect(report).toMatchObject({ outcome: "reset", console: expect.stringContaining(text) });
});

test("an exception of another architecture is a usage error", async () => {
  expect(await run(boardFrom("generic-arm64"), "exception ebreak")).toMatchObject({ outcome: "prompt", status: 1 });
});

test("a watchdog bites in the middle of a slow load", async () => {
  const board = withWatchdog("service: false", "generic-arm64", {
    media: { mmc0: folderOf({ big: new Uint8Array(4 << 20) }) },
  });
  const report = await run(board, "mmc rescan; wdt dev watchdog@1c20ca0; wdt start 20; load mmc 0:1 $loadaddr big");
  expect([report.outcome, report.env.filesize]).toEqual(["reset", undefined]);
});
