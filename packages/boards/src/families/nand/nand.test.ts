import { Random, sourceOf } from "@dryboot/bytes";
import { describe, expect, test } from "vitest";
import * as z from "zod/mini";
import { Board, boot, builtinBoard, runScript } from "../../index.ts";
import { shape } from "./schema.ts";

const base = builtinBoard("generic-nand");
const boardWith = (nand, environment = {}, options = {}) =>
  new Board(
    {
      ...base,
      nand: nand.map((one) => ({ size: 8 << 20, ...one })),
      environment: { ...base.environment, ...environment },
    },
    options,
  );
const run = (board, text) => runScript(board, { name: "test", text });
const codes = ({ findings }) => findings.map(({ code }) => code);
const defaults = { mtdids: "nand0=flash", mtdparts: "flash:3m(boot),-(ubi)" };

describe("the environment in NAND", () => {
  test("steps over a bad block in its range, and alternates between its copies", async () => {
    const board = boardWith([{ faults: { badBlocks: [16] } }]);
    expect((await run(board, "setenv a 1; saveenv")).console).toContain("Skipping bad block at  0x00200000");
    expect((await run(board, "setenv a ${a}2; saveenv")).console).toContain("Writing to redundant NAND... OK");
    expect((await run(board, "echo $a")).console).toBe("12\n");
  });

  test("falls back to the older copy when the newer is beyond repair", async () => {
    const board = boardWith([{}]);
    for (const value of ["old", "new"]) await run(board, `setenv a ${value}; saveenv`);
    await run(board, "nand biterr 280010 0; nand biterr 280011 0");
    const report = await run(board, "echo $a");
    expect([report.console, codes(report)]).toEqual(["old\n", expect.arrayContaining(["nand-uncorrectable"])]);
  });

  test("cannot be saved if its only block is bad", async () => {
    const store = { type: "nand", offset: 0x20000 };
    const report = await run(boardWith([{ faults: { badBlocks: [1] } }], { redundant: false, store }), "saveenv");
    expect(report).toMatchObject({ status: 1, console: expect.stringContaining("Writing to NAND... FAILED!") });
    expect(codes(report)).toContain("nand-no-spare-blocks");
  });

  test.each([
    [{ offset: 0 }, "needs redundantOffset"],
    [{ offset: 0, redundantOffset: 0x10000 }, "has copies that overlap"],
    [{ offset: 0, redundantOffset: 8 << 20 }, "lies past the end"],
  ])("is refused at %j", async (place, reason) => {
    await expect(run(boardWith([{}], { store: { type: "nand", ...place } }), "")).rejects.toThrow(reason);
  });
});

test("the environment lives in two UBI volumes", async () => {
  const store = { type: "ubi", partition: "ubi", volume: "env", redundantVolume: "env2" };
  const board = boardWith([{}], { size: 0x2000, store, defaults });
  expect((await run(board, "saveenv")).console).toContain("** Unable to write env to ubi:env");
  await run(board, "ubi create env 2000; ubi create env2 2000; setenv a 1; saveenv; setenv a 2; saveenv");
  expect((await run(board, "echo $a")).console).toBe("2\n");
});

test("several devices each have a slot, and a partition chooses its device", async () => {
  const data = new Random(1).bytes(512);
  const board = boardWith([{}, { size: 32 << 20, pageSize: 512, chips: 2 }], {}, { media: { nand1: sourceOf(data) } });
  const partitions = "setenv mtdids nand1=small; setenv mtdparts 'small:1m(logs)'";
  const { console } = await run(board, `${partitions}; nand read 40000000 logs 200; md.b 40000000 1; nand device`);
  expect(console).toContain("Device 1: nand1... is now current device");
  expect(console).toContain(`40000000: ${data[0].toString(16).padStart(2, "0")}`);
  expect(console).toContain("Device 1: 2x nand1, sector size 16 KiB");
  expect((await boot(board))[0].console).toContain("NAND:  40 MiB\n");
});

test("writes take virtual time, and WP# stops them", async () => {
  const microseconds = { erase: 50_000 };
  const machines = [];
  await runScript(
    boardWith([{ microseconds }]),
    { name: "test", text: "nand erase.chip" },
    { onPower: (on) => machines.push(on) },
  );
  expect(machines[0].clock.now / 1e9).toBeCloseTo(64 * 0.05, 1);
  expect((await run(boardWith([{ writeProtect: true }]), "nand write 40000000 0 800")).console).toContain("failed -5");
});

test.each([
  [{ ecc: "omap-bch16" }, "ecc", "needs 106 OOB bytes"],
  [{ ecc: "reed" }, "ecc", "is not an ECC scheme"],
  [{ pageSize: 3000 }, "pageSize", "a power of two"],
  [{ faults: { badBlocks: [1, 64] } }, "faults.badBlocks.1", "a block from 0 to 63"],
])("a board file with %j is refused", (keys, path, reason) => {
  const [issue] = z.safeParse(shape.nand, [{ size: 8 << 20, ...keys }]).error.issues;
  expect([issue.path.join("."), issue.message]).toEqual([`0.${path}`, expect.stringContaining(reason)]);
});
