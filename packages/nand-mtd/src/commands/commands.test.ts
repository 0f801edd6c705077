import { readFileSync } from "node:fs";
import { encodeLegacyImage, encodeTree } from "@dryboot/boot-image";
import { equalBytes, Random } from "@dryboot/bytes";
import { createSession } from "@dryboot/ucmd-core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { BLOCK, consoleOn, rig } from "../../test/rig.ts";
import { flashConsole } from "./index.ts";

// What the sandbox build of U-Boot 2026.07 printed, with carriage returns shown and blanks at line ends dropped.
// Its log prefixes and hex dumps of UBI headers are left out too: boards are seldom built with them.
test.each(["nand", "mtd", "mtdparts", "ubi"])("`%s` prints what U-Boot prints", async (name) => {
  const recorded = readFileSync(new URL(`../../test/transcripts/${name}.txt`, import.meta.url), "latin1");
  const node = { device: "nand-controller", parent: "root_driver", driver: "sand-nand", path: "/nand-controller" };
  const { device } = rig({ pagesPerBlock: 64, blocks: 1024 }, { node });
  const session = createSession({ commands: flashConsole({ nands: [{ device }] }).commands() });
  const printed = await session.type(...recorded.match(/(?<=^=> ).*/gm));
  // Which free block UBI takes next is its own affair.
  const settled = (text) => text.replace(/(?<=erase counter: )\d+\/\d+/g, "");
  expect(settled(printed.replaceAll("\r", "^M").replace(/ +$/gm, ""))).toBe(settled(recorded));
});

describe("locks", () => {
  test("a locked block ignores a write, and an unlocked one takes it", async () => {
    const { run, codes } = consoleOn(rig({ lock: "locked" }));
    expect(await run("mw.b 0 55 800; nand write 0 kernel 800")).toContain("0 bytes written: ERROR");
    expect(codes()).toEqual(["nand-locked"]);
    expect(await run("nand unlock kernel && nand write 0 kernel 800")).toContain("2048 bytes written: OK");
  });

  test("the status lists ranges, and lock tight freezes them", async () => {
    const { session } = consoleOn();
    const lines = ["nand unlock.allexcept boot", "nand lock tight", "nand lock status", "nand unlock", "nand lock"];
    expect(await session.type(...lines)).toBe(`=> nand unlock.allexcept boot
device 0 offset 0x0, size 0x20000
NAND flash successfully unlocked
=> nand lock tight
NAND flash successfully locked
=> nand lock status
device is NOT write protected
00000000 - 0001ffff: 00000004 blocks TIGHT LOCK${" "}
00020000 - 003fffff: 0000007c blocks TIGHT UNLOCK${" "}
=> nand unlock
device 0 whole chip
nand_unlock: Device is locked tight!
Error unlocking NAND flash, write and erase will probably fail
=> nand lock
nand_lock: Device is locked tight!
Error locking NAND flash
`);
  });
});

describe("faults", () => {
  test("an erase that fails is told of, and is still OK", async () => {
    const { run } = consoleOn(rig({ faults: { failingErases: [{ block: 1 }] } }));
    expect(await run("setenv quiet 1; nand erase.part boot")).toMatch(/nand0: MTD Erase failure: -5\nOK\n$/);
  });

  test("torture finds a block that fails", async () => {
    const { run } = consoleOn(rig({ faults: { failingPrograms: [{ block: 1, afterErases: 3 }] } }));
    expect(await run("nand bad; nand torture 0 10000")).toContain(
      "nand0: write() failed for block at 0x8000: -5\n  block at 0x8000 failed\n Passed: 1, failed: 1\n",
    );
  });

  test("scrub asks first, and then loses the factory's marks", async () => {
    const { session, run } = consoleOn(rig({ faults: { badBlocks: [1] } }));
    expect(await session.type("nand scrub.chip", "n", "nand bad")).toMatch(/scrub aborted.*0x00008000/s);
    await session.type("nand scrub.chip", "y");
    expect(await run("nand bad")).toBe("\nDevice 0 bad blocks:\n");
  });
});

test.each([
  [true, [0x85, 0x19, 0x03, 0x20], []],
  [false, [0xff, 0xff, 0xff, 0xff], ["nand-no-clean-markers"]],
])("with cleanMarkers %s, `nand erase clean` leaves %j", async (cleanMarkers, marker, findings) => {
  const { run, nand, codes } = consoleOn(rig({}, { cleanMarkers }));
  await run("nand erase clean 0 8000");
  expect([[...nand.page(0).raw.subarray(2050, 2054)], codes()]).toEqual([marker, findings]);
});

describe("nboot", () => {
  const data = new Random(1).bytes(BLOCK);
  const fit = encodeTree({ description: "a FIT", timestamp: 1, images: { kernel: { data, type: "kernel" } } });

  test.each([
    ["a uImage", encodeLegacyImage(data, { arch: "arm64", load: 0, time: 1 }), "nboot 200000 kernel"],
    ["a FIT", fit, "nboot 200000 0 20000"],
  ])("reads all of %s, across a bad block", async (_, image, command) => {
    const { run, load, shell } = consoleOn(rig({ faults: { badBlocks: [5] } }));
    load(0, image);
    await run("nand write 0 kernel 10000");
    expect(await run(command)).toMatch(/^\nLoading from nand0, offset 0x20000\n.*Skipping bad block 0x00028000/s);
    expect([equalBytes(shell.memory.read(0x200000, image.length), image), shell.loadAddress]).toEqual([true, 0x200000]);
  });

  test.each([
    ["nboot 0 kernel", "** Unknown image type"],
    ["nboot 0 0 100", "** Read error"],
    ["nboot 0 3", "** Device 3 not available"],
    ["nboot", "** No boot device **"],
  ])("`%s` says %s", async (command, complaint) => {
    expect(await consoleOn().run(`${command}; echo $?`)).toContain(`${complaint}\n1\n`);
  });
});

test("`mtd` and `ubi` see the device tree's partitions, until $mtdparts gives others", async () => {
  const { run } = consoleOn(rig(), { partitions: [{ name: "tree", offset: BLOCK, size: 0 }] });
  expect(await run("mtd list")).toContain('0x000000008000-0x000000400000 : "tree"');
  expect(await run("setenv mtdparts 'nand0:1m(other)'; ubi part tree")).toBe("Partition tree not found!\n");
});

test("ubifsmount says that UBIFS is not read", async () => {
  const { run, codes } = consoleOn();
  expect(await run("ubifsmount ubi0:rootfs; echo $?")).toBe(
    "dryboot does not read UBIFS: cannot mount ubi0:rootfs\n1\n",
  );
  expect(codes()).toEqual(["ubifs-unsupported"]);
});

test.each([
  ["nand markbad 8000; nand bad", "\n  00008000\n"],
  ["nand dump.oob 0", "Page 00000000 dump:\nOOB:\n\tff ff ff ff ff ff ff ff\n"],
  ["nand erase 0 0", "size 0x0\n\nOK\n"],
  ["setenv mtdparts 'flash:1m(a),-@2m(b)'; mtd list", 'partition "b" extends beyond the end'],
])("in U-Boot 2023.01, `%s` prints %j", async (script, printed) => {
  expect(await consoleOn(rig(), { board: { version: "2023.01" } }).run(script)).toContain(printed);
});

test("fuzz: no arguments make a command throw", async () => {
  const verbs = {
    nand: "read write read.raw write.raw read.oob write.oob write.trimffs erase erase.spread markbad dump torture biterr watch unlock device",
    mtd: "read read.oob write write.raw.oob erase erase.dontskipbad markbad",
    mtdparts: "add add.spread del spread",
    ubi: "part create write write.part read rename remove",
    nboot: "0",
  };
  const verb = fc.constantFrom(
    ...Object.entries(verbs).flatMap(([name, all]) => all.split(" ").map((one) => `${name} ${one}`)),
  );
  const word = fc.constantFrom(
    ..."0 1 800 8000 7f800 80000 80001 ffffffff ffffffffffffffff - boot nand0 nand0,1 1m@0".split(" "),
  );
  const line = fc
    .tuple(verb, fc.array(word, { minLength: 1, maxLength: 4 }))
    .map(([first, rest]) => [first, ...rest].join(" "));
  const property = fc.asyncProperty(fc.array(line, { minLength: 20, maxLength: 20 }), async (lines) => {
    const { run, session } = consoleOn(rig({ blocks: 16 }));
    await run("setenv mtdparts 'flash:64k(boot),-(ubi)'; ubi part ubi; ubi create boot 1");
    for (const text of lines) {
      await run(text);
      expect(["prompt", "hang", "crash"]).toContain(session.ending.outcome);
    }
  });
  await fc.assert(property, { numRuns: 15 + 10 * Number(process.env.FUZZ_SECONDS ?? 0) });
});
