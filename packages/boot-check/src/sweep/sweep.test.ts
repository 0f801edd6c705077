import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { emmcBoard, files } from "../../test/boards.ts";
import { formatSweep, mergeSweeps, parseShard, Rig, Sweep, sweep } from "../index.ts";

const put = (file, block, count = 4) => `load hostfs - $k ${file} && mmc write $k ${block} ${count}`;
const BOOTI = "mmc read $k 400 4; mmc read $t 500 1; booti $k - $t";
const AB = { slot: "400", bootcmd: "mmc read $k $slot 4 && bootm $k - $fdtcontroladdr" };

async function prepared(defaults, factory, more) {
  const board = emmcBoard(defaults, more);
  expect((await new Rig(board).run(`mmc dev 0\n${factory}`)).status).toBe(0);
  return board;
}
const inPlace = () => prepared({ bootcmd: BOOTI }, `${put("k1", 400)}\n${put("t1", 500, 1)}`);
const abBoard = (more) => prepared(AB, `${put("u1", 400)}\nsaveenv`, more);
const script = (...lines) => ({ name: "update.cmd", text: lines.join("\n") });
const SAFE = script(put("u2", 600), "setenv slot 600", "saveenv");

describe("a sweep", () => {
  test("fails an update in place from its first torn sector to its last", async () => {
    const report = await sweep(await inPlace(), script("echo", put("k2", 400), put("t2", 500, 1)));
    expect(report.cuts).toBe(15);
    expect(report.failures.map(({ cut }) => cut)).toEqual([2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14]);
    expect(report.windows).toMatchObject([{ from: 2, to: 14, place: "update.cmd lines 2-3" }]);
    expect(report.failures[1]).toEqual({
      cut: 3,
      operation: "after mmc0 write at 0x80000",
      outcome: "handoff",
      reason: "damaged kernel",
      line: 2,
    });
    expect(report.failures[10].reason).toBe("new kernel with old device tree");
    expect(report.timeline.at(-1)).toMatchObject({ from: 15, result: "new" });
    expect(report.windows[0].seconds).toBeCloseTo(report.writes[1].end - report.writes[0].start, 9);
    expect(formatSweep(report)).toMatch(
      /\.X{11} +update.cmd line 2: mmc write 40400000 400 4\n.*XX\+ .*\n\nUnsafe: 13 of 15 cuts/,
    );
  });

  test("passes its A/B twin, and boots only where a verdict could change", async () => {
    let boots = 0;
    const report = await sweep(await abBoard(), SAFE, { onProgress: () => void boots++ });
    expect(report).toMatchObject({ cuts: 15, failures: [], findings: [] });
    expect(report.timeline).toMatchObject([
      { from: 1, to: 14, result: "old" },
      { from: 15, to: 15, result: "new" },
    ]);
    expect(boots).toBe(3);
  });

  test("finds a fault planted in the twin: switching first", async () => {
    const report = await sweep(await abBoard(), script("setenv slot 600", "saveenv", put("u2", 600)));
    expect(report.windows).toMatchObject([{ from: 3, to: 14, reasons: ["no kernel"] }]);
  });

  test("finds that a single environment is lost to a cut saveenv", async () => {
    const factory = `${put("u1", 400)}\nsetenv slot 400; setenv bootcmd '${AB.bootcmd}'; saveenv`;
    const report = await sweep(await prepared({}, factory, { redundant: false }), SAFE);
    expect(report.failures).toMatchObject([
      { cut: 14, operation: "during mmc0 write at 0x10000", outcome: "prompt", line: 3 },
    ]);
  });

  test("cuts the writes that booting makes, after the update and before it", async () => {
    const factory = `${put("u1", 400)}\nsetenv slot 400; setenv bootcmd 'saveenv; ${AB.bootcmd}'; saveenv`;
    const report = await sweep(await prepared({}, factory, { redundant: false }), SAFE);
    expect(report.writes.map(({ phase }) => phase)).toEqual(["update", "update", "boot-after", "boot-before"]);
    expect(report.windows.map(({ place }) => place)).toEqual([
      "update.cmd line 3",
      "the boot after the update, bootcmd line 1",
      "the boot before the update, bootcmd line 1",
    ]);
  });

  test.each(["environment", "register"])(
    "gives a boot count in the %s the boots that it needs to fall back",
    async (bootCount) => {
      const defaults = {
        ...AB,
        bootcmd: `${AB.bootcmd}; reset`,
        bootlimit: "2",
        altbootcmd: "setenv slot 400; run bootcmd",
      };
      const board = await prepared(defaults, put("u1", 400), { bootCount });
      const update = script("setenv slot 600; setenv upgrade_available 1; saveenv", put("u2", 600));
      expect((await sweep(board, update, { boots: 3 })).failures).toEqual([]);
      expect((await sweep(board, update, { boots: 2 })).failures).not.toEqual([]);
    },
  );

  test("takes Linux's steps as the update, and notices a switch before a large write", async () => {
    const report = await sweep(await abBoard(), async ({ linux }) => {
      await linux.write({ disk: "mmc 0", offset: 0x600 * 512 }, files.u2);
      await linux.setenv({ slot: "600" });
      await linux.write({ disk: "mmc 0", offset: 4 << 20 }, new Uint8Array(1 << 20));
    });
    expect(report).toMatchObject({ cuts: 3 * (4 + 1 + 2048), failures: [], findings: [{ code: "switches-early" }] });
  });

  test("fails an update that bricks the board even when it is not cut", async () => {
    const report = await sweep(await abBoard(), script("setenv slot 600; saveenv"));
    expect(report.after).toBeUndefined();
    expect(report.failures.map(({ cut }) => cut)).toEqual([3]);
  });

  test("says when the update changes nothing that boots", async () => {
    expect((await sweep(await abBoard(), script(put("u2", 600), "false"))).findings.map(({ code }) => code)).toEqual([
      "update-failed",
      "update-changes-nothing",
    ]);
  });

  test("refuses what would pass for no reason", async () => {
    await expect(sweep(await abBoard(), "load hostfs - $k missing && saveenv")).rejects.toThrow(
      /writes nothing.*\n.*missing/s,
    );
    await expect(sweep(emmcBoard(AB), SAFE)).rejects.toThrow("does not boot even before the update");
    await expect(sweep(await abBoard(), "saveenv; setenv a run a; run a")).rejects.toThrow("does not finish");
  });

  test("replays one cut to the same verdict, and leaves the board as it was", async () => {
    const board = await inPlace();
    const before = board.state.encode();
    const recorded = await Sweep.record(board, script(put("k2", 400)));
    for (const { cut, reason, operation } of (await recorded.run()).failures) {
      expect(await recorded.replay(cut)).toMatchObject({ result: "failed", reason, operation });
    }
    expect((await recorded.replay(12)).boots[0].console).toContain("Starting kernel");
    await expect(recorded.replay(13)).rejects.toThrow("they run from 1 to 12");
    expect(board.state.encode()).toEqual(before);
  });

  test("stops at the first failure when told to", async () => {
    expect(await sweep(await inPlace(), script(put("k2", 400)), { bail: true })).toMatchObject({
      cuts: 2,
      totalCuts: 12,
      failures: [{ cut: 2 }],
    });
  });
});

test("the shortcut and the shards give what booting after every cut gives", async () => {
  const line = fc.oneof(
    fc
      .tuple(fc.constantFrom("u1", "u2", "k2"), fc.constantFrom(400, 402, 600, 700), fc.integer({ min: 1, max: 4 }))
      .map((args) => put(...args)),
    fc.constantFrom("setenv slot 600", "setenv slot 400", "saveenv", "setenv upgrade_available 1", "mmc erase 400 1"),
  );
  const defaults = {
    ...AB,
    bootcmd: `${AB.bootcmd}; reset`,
    bootlimit: "2",
    altbootcmd: "setenv slot 400; run bootcmd",
  };
  const boards = await Promise.all(
    [{}, { redundant: false }, { bootCount: "register" }].map((more) => prepared(defaults, put("u1", 400), more)),
  );
  const property = fc.asyncProperty(
    fc.constantFrom(...boards),
    fc.array(line, { maxLength: 4 }),
    fc.integer({ min: 2, max: 5 }),
    async (board, lines, count) => {
      const recorded = await Sweep.record(board, script(...lines, "saveenv"));
      const whole = await recorded.run();
      expect(whole).toEqual(await recorded.run({ plain: true }));
      const shards = await Promise.all(
        Array.from({ length: count }, (_, i) => recorded.run({ shard: { index: i + 1, count } })),
      );
      expect(shards.reduce((sum, { cuts }) => sum + cuts, 0)).toBe(whole.cuts);
      expect(mergeSweeps(JSON.parse(JSON.stringify(shards.toReversed())))).toEqual(whole);
    },
  );
  await fc.assert(property, { numRuns: 25 });
});

test("merging refuses reports that do not make a whole", async () => {
  const [board, shard] = [await abBoard(), parseShard("1/3")];
  const first = await sweep(board, SAFE, { shard });
  expect(() => mergeSweeps([first])).toThrow("shard 2/3 is missing");
  const other = await sweep(board, script("saveenv"), { shard: parseShard("2/3") });
  expect(() => mergeSweeps([first, other])).toThrow("different updates");
  for (const wrong of ["0/2", "3/2", "1", "a/b"]) expect(() => parseShard(wrong)).toThrow("expected I/N");
});
