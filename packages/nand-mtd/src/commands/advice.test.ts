import { concatBytes, Random } from "@dryboot/bytes";
import { describe, expect, test } from "vitest";
import { BLOCK, consoleOn, rig } from "../../test/rig.ts";
import { ubiImage } from "../../test/ubi.ts";

// In these tests `kernel` is blocks 4 to 7, at 0x20000, and `rootfs` follows it.
function flashing(image, badBlocks = [], setup = {}) {
  const board = consoleOn(rig({ faults: { badBlocks } }, setup));
  board.load(0x100000, image);
  return board;
}
const blocks = (count) => new Random(count).bytes(count * BLOCK);

describe("an image as large as its partition", () => {
  test("is written on the bench, with a warning", async () => {
    const { run, takeFindings } = flashing(blocks(4));
    expect(await run("nand write 100000 kernel 20000")).toContain("131072 bytes written: OK");
    expect(takeFindings()).toMatchObject([
      { code: "nand-no-spare-blocks", message: expect.stringContaining("will not fit once one is bad") },
    ]);
  });

  test.each([
    ["is refused", "nand write 100000 kernel 20000", "Size of write exceeds partition"],
    ["is cut short without a size", "nand write 100000 kernel", "98304 bytes written: OK"],
    ["fails with mtd", "mtd write kernel 100000 0 20000", "Write on kernel failed with error -22"],
  ])("%s where a block is bad", async (_, command, printed) => {
    const { run, takeFindings } = flashing(blocks(4), [5]);
    expect(await run(command)).toContain(printed);
    expect(takeFindings()).toMatchObject([{ message: "0x20000 bytes need 4 of the 4 blocks of kernel, but 1 is bad" }]);
  });

  test("spills into the next partition from a raw offset", async () => {
    const { run, takeFindings } = flashing(blocks(4), [5]);
    expect(
      await run("nand write 100000 20000 20000; nand read 200000 rootfs 8000; cmp.b 118000 200000 8000"),
    ).toContain("32768 byte(s) were the same");
    expect(takeFindings()).toMatchObject([
      { code: "nand-partition-spill", message: expect.stringContaining("out of kernel and 32 KiB into rootfs") },
    ]);
  });

  test("is judged by the device tree's partitions too", async () => {
    const partitions = ["a", "b"].map((name, i) => ({ name, offset: i * 2 * BLOCK, size: 2 * BLOCK }));
    const { run, load, codes } = consoleOn(rig({ faults: { badBlocks: [1] } }), { partitions });
    load(0, blocks(2));
    await run("nand write 0 0 10000");
    expect(codes()).toEqual(["nand-partition-spill"]);
  });
});

test("an image with blocks to spare raises nothing", async () => {
  const { run, codes } = flashing(blocks(3), [5]);
  for (const place of ["kernel", "20000"]) await run(`nand erase.part kernel; nand write 100000 ${place} 18000`);
  expect(codes()).toEqual([]);
});

describe("a kernel and a UBI image in one file", () => {
  const file = concatBytes([blocks(12), ubiImage({ rootfs: blocks(1) })]);
  const WRITE = `nand write.trimffs 100000 20000 ${file.length.toString(16)}`;

  test.each([
    [[], "a bad block before it would move it"],
    [[5, 9], "bad blocks move it by 64 KiB, to 0x90000"],
  ])("with bad blocks %j", async (bad, effect) => {
    const { run, takeFindings } = flashing(file, bad);
    await run(WRITE);
    expect(takeFindings()).toMatchObject([
      { code: "nand-combined-image", message: expect.stringContaining(`a UBI image, meant for 0x80000; ${effect}`) },
    ]);
  });
});

test.each([
  ["nand write 100000 ubi 20000", ["nand-ubi-untrimmed"]],
  ["nand write.trimffs 100000 ubi 20000", []],
  ["mtd write.dontskipff ubi 100000 0 20000", ["nand-ubi-untrimmed"]],
  ["mtd write ubi 100000 0 20000", []],
])("with a UBI image, `%s` raises %j", async (command, expected) => {
  const { run, codes } = flashing(ubiImage({ rootfs: blocks(1) }));
  await run(command);
  expect(codes()).toEqual(expected);
});

test("an empty page that was written with OMAP's ECC is spoilt by the next write", async () => {
  const { run, load, codes } = flashing(blocks(1).fill(0xff, 2048), [], { ecc: "omap-bch8" });
  load(0x200000, blocks(2));
  const script = (verb) => `nand erase.part kernel; nand ${verb} 100000 kernel 8000; nand write 200000 20800 800`;
  expect(await run(script("write.trimffs"))).toContain("2048 bytes written: OK");
  expect(await run(script("write"))).toContain("0 bytes written: ERROR");
  expect(codes()).toContain("nand-not-erased");
});

test("a page is read with another ECC than it was written with", async () => {
  const { run, takeFindings } = flashing(blocks(1), [], { ecc: "omap-bch8" });
  const printed = await run("nandecc hw hamming; nand write 100000 0 8000; nandecc hw bch8; nand read 200000 0 8000");
  expect(printed).toContain("NAND read from offset 0 failed -74");
  expect(takeFindings()).toMatchObject([
    { code: "nand-ecc-mismatch", message: "The page at 0x0 was written with omap-ham1-hw, but is read with omap-bch8" },
  ]);
  expect(await run("nandecc hw bch16")).toContain("insufficient OOB: require=106");
});

test("a write to flash that was not erased is told once", async () => {
  const { run, takeFindings } = flashing(blocks(3));
  expect(await run("nand write 100000 kernel 10000; nand write 108000 kernel 10000")).toContain("failed -5");
  expect(takeFindings().filter(({ code }) => code === "nand-not-erased")).toMatchObject([
    { message: "The page at 0x20000 is written without having been erased" },
  ]);
});

test("an erase of the image's size is too short once a block is bad", async () => {
  const { run, codes } = flashing(blocks(3), [5]);
  const update = (erase) => run(`nand ${erase} 20000 10000; nand write 108000 kernel 10000`);
  await run("nand write 100000 kernel 10000");
  expect(await update("erase")).toContain("ERROR");
  expect(codes()).toContain("nand-not-erased");
  expect([await update("erase.spread"), codes()]).toEqual([expect.stringContaining("65536 bytes written: OK"), []]);
});

test("`mtd read` fails on a page that `nand read` accepts", async () => {
  const { run, nand, codes } = flashing(blocks(1));
  nand.flipBit(0, 0, 0);
  expect(await run("nand read 0 boot 800; mtd read boot 0 0 800")).toMatch(/read: OK.*failed with error -117/s);
  expect(codes()).toEqual(["mtd-corrected-read-fails"]);
});

test("`mtd` hangs on an offset past the end", async () => {
  const { run, session, codes } = flashing(blocks(1));
  await run("mtd dump boot 28000");
  expect([session.ending.outcome, codes()]).toEqual(["hang", ["mtd-offset-hang"]]);
});
