import { readFileSync } from "node:fs";
import { encodeScriptImage } from "@dryboot/boot-image";
import { makeDiskImage } from "@dryboot/disk-fs";
import { describe, expect, test } from "vitest";
import { files, scenarioOf, text } from "../../test/boards.ts";
import { Coverage } from "../index.ts";
import { formatScenario, runScenario, toJunit } from "./index.ts";

const BOARD = `version: 1
extends: generic-arm64
pstore: { address: 0x70000000 }
nand: [{ size: 16M, partitions: [{ name: spare, offset: 0, size: 1M }, { name: ubi, offset: 1M, size: 15M }] }]
environment: { size: 8K, redundant: true, store: { type: mmc, offset: 1M, redundantOffset: 2M } }
`;
const VARIABLES = `file=/k
bootargs=quiet
bootcmd=load mmc 0:1 $kernel_addr_r $file && load mmc 0:1 $fdt_addr_r /t && booti $kernel_addr_r - $fdt_addr_r
`;
const SCRIPT = `setenv bootargs root=/dev/sda rauc.slot=A
if test -e mmc 0:1 /debug; then
  setenv bootargs debug
fi
load mmc 0:1 $kernel_addr_r /k && load mmc 0:1 $fdt_addr_r /t && booti $kernel_addr_r - $fdt_addr_r
`;
const card = { k: files.k1, t: files.t1, "boot.scr": encodeScriptImage(SCRIPT) };
const run = (steps, options, more = "") =>
  runScenario(
    scenarioOf(`version: 1\nmedia: { mmc0: card }\n${more}steps:\n${steps}`, { card, "boot.cmd": SCRIPT }),
    options,
  );

test("the frozen scenario of format 1 passes", async () => {
  const yaml = readFileSync(new URL("../../test/fixtures/scenario-v1.yaml", import.meta.url));
  const contents = {
    "board.yaml": BOARD,
    "env.txt": VARIABLES,
    "hello.cmd": "echo hello",
    card,
    host: { a: text("") },
  };
  expect(formatScenario(await runScenario(scenarioOf(yaml, contents)))).toBe("ok   Every key (30 steps)\n");
});

test("Linux's steps change files on ext4 too", async () => {
  const disk = makeDiskImage({
    partitions: [{ fileSystem: "ext4", files: { "boot/k": files.k1, "boot/old": files.k1 } }],
  });
  const steps = `
  - write: { image: k2, disk: "mmc 0:1", path: /boot/k }
  - remove: { disk: "mmc 0:1", path: /boot/old }
  - corrupt: { disk: "mmc 0:1", path: /boot/k, at: 1000 }
  - run: load mmc 0:1 41000000 /boot/k && load hostfs - 42000000 k2 && cmp.b 41000000 42000000 800; ls mmc 0:1 /boot
    expect: { console: { contains: Total of 1000 byte(s) were the same, lacks: old } }`;
  const scenario = scenarioOf(`version: 1\nmedia: { mmc0: disk }\nhost: host\nsteps:${steps}`, { disk, host: files });
  expect(formatScenario(await runScenario(scenario))).toMatch(/^ok/);
});

describe("a failure", () => {
  const STEPS =
    "  - boot:\n    expect:\n      slot: B\n      bootargs: root=/dev/sdb rauc.slot=A\n  - run: echo <never>\n";

  test("shows a diff, the scenario's line and the script's", async () => {
    const report = formatScenario(await run(STEPS));
    expect(report).toContain("FAIL s.yaml, step 1 of 2: boot\n     s.yaml:6: slot: expected B, but got A\n");
    expect(report).toMatch(
      /s.yaml:7: bootargs: differs\n +- root=\/dev\/sdb rauc.slot=A\n {7}\+ root=\/dev\/sda rauc.slot=A\n {19}\^\^\^\n/,
    );
    expect(report).toContain("last ran mmc 0:1 /boot.scr:5: load mmc 0:1 $kernel_addr_r /k &&");
  });

  test("is a failed case in JUnit, with its text kept as text", async () => {
    const xml = toJunit([await run(STEPS)]);
    expect(xml).toContain('<testsuites tests="2" failures="1" errors="0" skipped="1">');
    expect(xml).toContain("/k &#38;&#38; load");
    expect(xml).not.toMatch(/[\x00-\x08\x0b-\x1f]/);
  });

  test.each([
    ["  - run: 'false'", "status: expected 0, but got 1"],
    ["  - run: setenv bootcmd false; saveenv\n  - boot", "outcome: expected handoff, but got prompt"],
    ["  - run: echo\n    cut: { write: 1 }", "makes only 0 writes"],
    ["  - run: nothing\n    expect: { status: 1, findings: [] }", "expected none, but found unknown-command"],
    ["  - run: echo a; echo b\n    expect: { console: [b, a] }", 'does not contain "a" after the text before it'],
    ["  - run: echo\n    expect: { env: { arch: null } }", 'expected it unset, but it is "arm"'],
    ["  - run: echo\n    expect: { bootargs: { lacks: debug } }", "no kernel started"],
    ["  - sweep: { update: [{ write: { image: k2, disk: 'mmc 0:1', path: /k } }] }", "cuts fail"],
  ])("comes of %j", async (steps, message) =>
    expect(formatScenario(await run(steps))).toMatch(new RegExp(`^FAIL[^]*${message}`)),
  );
});

test("coverage counts a boot.scr for its source, by line and by branch", async () => {
  const coverage = new Coverage();
  await run("  - boot: 2", { coverage }, "cover: [boot.cmd]\n");
  const branches = ["2,0,0,0", "2,0,1,2", "5,1,0,2", "5,1,1,0", "5,2,0,2", "5,2,1,0"].map((text) => `BRDA:${text}`);
  const lines = ["DA:1,2", "DA:2,2", "DA:3,0", "DA:5,2", "LF:4", "LH:3"];
  expect(coverage.lcov().split("\n")).toEqual([
    "SF:boot.cmd",
    ...branches,
    "BRF:6",
    "BRH:3",
    ...lines,
    "end_of_record",
    "",
  ]);
});

test.each([
  [
    "  - boot:\n    expect:\n      bootarg: a",
    's.yaml:6: steps[0].expect.bootarg: unknown key; did you mean "bootargs"?',
  ],
  [
    "  - boot:\n    expect:\n      bootargs: { contain: a }",
    's.yaml:6: steps[0].expect.bootargs.contain: unknown key; did you mean "contains"?',
  ],
  [
    "  - sweep:\n      update:\n        - fw_setnev: { a: b }",
    's.yaml:6: steps[0].sweep.update[0].fw_setnev: unknown key; did you mean "fw_setenv"?',
  ],
  ["  - reset: hot", 's.yaml:4: steps[0].reset: expected one of "warm"|"cold"'],
  ["  - boot:\n    run: echo", "s.yaml:5: steps[0].run: this step already has `boot`"],
  ["  - name: idle", "s.yaml:4: steps[0]: a step needs one of boot, run"],
  ["  - reset: warm\n    expect: { slot: A }", "s.yaml:5: steps[0].expect.slot: a `reset` step gives nothing"],
  ["  - write: { image: k2 }", "s.yaml:4: steps[0].write: expected disk,"],
  ["  - boot\n  - script: gone.cmd", "s.yaml:5: steps[1].script: gone.cmd: no such file"],
  ["  - remove: { disk: 'mmc 0:1', path: /gone }", "s.yaml:4: steps[0].remove: mmc 0:1 has no file /gone"],
  ["  - write: { image: k2, disk: 'mmc 0:1', offset: 32M }", "2 KiB do not fit"],
  ["  - panic: now", "no kernel is running"],
  ["  - mark-bad: { block: 1 }", "generic-arm64 has no nand0"],
])("a wrong scenario is told by line and key: %j", async (steps, message) => {
  await expect((async () => run(steps))()).rejects.toThrow(message);
});

test("a newer format is refused", () => {
  expect(() => scenarioOf("version: 2\nsteps: [boot]")).toThrow(
    "scenario format 2 is newer than this dryboot reads (1)",
  );
});

test("a button is held from one step to the next, and a wrong name is told at its line", async () => {
  const steps = `  - hold: { button1: true }
  - reset: cold
  - run: button button1
    expect: { status: 0 }
  - hold: { button1: false }
  - run: button button1
    expect: { status: 1 }
`;
  expect(formatScenario(await run(steps, {}, "board: sandbox\n"))).toMatch(/^ok /);
  await expect(run("  - hold: { buton: true }\n", {}, "board: sandbox\n")).rejects.toThrow(/:5: .*no button or pin/);
});
