import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { describeWith, scratchFolder, sh } from "#testing";
import { BOOT, bytesOf, profileOf, randomCalls, SYMBOLS, textOf } from "../../test/traces.ts";
import {
  buildCallTree,
  writeFlameGraph,
  writeFoldedStacks,
  writeFtraceText,
  writePerfetto,
  writeTraceDat,
} from "../index.ts";

test("ftrace text has a line for each record", () => {
  const lines = textOf((sink) => writeFtraceText(profileOf("1000002 main load"), sink)).split("\n");
  expect(lines.slice(4)).toEqual([
    "           uboot-1     [01] 1.000002: main <- _start",
    "           uboot-1     [01] 1.000002: load <- main",
    "",
  ]);
});

test("folded stacks are weighed by calls or by self time", () => {
  const folded = (weight) => textOf((sink) => writeFoldedStacks(buildCallTree(profileOf(BOOT)), weight, sink));
  expect(folded("calls")).toBe(
    "main 1\nmain;load 1\nmain;load;read 2\nmain;load;crc 1\nmain;boot 1\nmain;boot;crc 1\n",
  );
  expect(folded("timing")).toContain("main;load;read 40\n");
});

test("Perfetto's events nest, even where the trace does not", () => {
  const { traceEvents } = JSON.parse(
    textOf((sink) => writePerfetto(profileOf("/boot main load 1 read 2 /load 3 crc"), sink)),
  );
  const events = traceEvents.slice(1).map(({ ph, name, ts }) => `${ph} ${name} ${ts}`);
  expect(events.join()).toBe("B main 0,B load 0,B read 1,E read 1,E load 3,B crc 6,E crc 6,E main 6");
});

describeWith(["trace-cmd"], "trace-cmd", () => {
  const folder = scratchFolder();
  const report = (calls: string, style) => {
    writeFileSync(
      join(folder, "trace.dat"),
      bytesOf((sink) => writeTraceDat(profileOf(calls), style, sink)),
    );
    return sh("trace-cmd report trace.dat", folder);
  };

  test("reads every record of a file of many pages", () => {
    const calls = randomCalls(1, 12_000);
    expect(report(calls, "function").match(/ function: /g)).toHaveLength(profileOf(calls).trace.count);
  });

  test("reads a call graph with its times", () => {
    expect(report(BOOT, "funcgraph")).toMatch(/ 30\.000 us +\| +read\(\);/);
  });
});

describeWith(["chromium"], "the flame graph in Chromium", () => {
  const folder = scratchFolder();

  test("draws each frame as wide as its time, and keeps names as text", () => {
    const name = "</script><img/src=x>";
    const symbols = SYMBOLS.map((symbol) => (symbol.name === "load" ? { ...symbol, name } : symbol));
    const tree = buildCallTree(profileOf("main 25 load 75 /load /main", {}, symbols));
    writeFileSync(
      join(folder, "flame.html"),
      bytesOf((sink) => writeFlameGraph(tree, sink, { title: name })),
    );
    const flags = "--headless --no-sandbox --disable-gpu --disable-background-networking --user-data-dir=profile";
    const page = sh(`chromium ${flags} --dump-dom flame.html`, folder);
    expect(page).toMatch(/<button[^>]*width: 75%[^>]*>&lt;\/script&gt;&lt;img\/src=x&gt;<\/button>/);
    expect(page).not.toContain("<img");
  });
});
