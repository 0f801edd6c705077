import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { concatBytes, equalBytes, Random, sourceOf } from "@dryboot/bytes";
import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { describeWith, fuzz, scratchFolder, sh } from "#testing";
import { BLOCK, consoleOn, rig } from "../../../test/rig.ts";
import { attach, ubiImage } from "../../../test/ubi.ts";
import { RECORD_SIZE, ubiCrc, vidHeader } from "../../format/ubi.ts";
import { Errno } from "../errno.ts";

const LEB = BLOCK - 2048;
const noise = (length) => new Random(length).bytes(length);
const contents = (ubi, name) => concatBytes([...ubi.volume(name).read()]);
const holds = (ubi, name, data) => equalBytes(contents(ubi, name).subarray(0, data.length), data);
const withImage = (image, spec = {}, setup = {}) =>
  rig({ blocks: 16, ...spec }, { image: sourceOf(image), imageKind: "data", ...setup });

describeWith(["ubinize"], "an image from ubinize", () => {
  const folder = scratchFolder();
  const [kernel, rootfs] = [noise(100_000), noise(70_000)];
  const ubinize = (flags) => {
    sh(`ubinize -o ubi.img -p ${BLOCK} -m 2048 ${flags} ubi.ini`, folder);
    return readFileSync(join(folder, "ubi.img"));
  };
  async function flashed(image, board = consoleOn(rig({ faults: { badBlocks: [16, 19, 20] } }))) {
    board.load(0x100000, image);
    await board.run(`nand erase.spread ubi ${image.length.toString(16)}`);
    await board.run(`nand write.trimffs 100000 ubi ${image.length.toString(16)}`);
    return board;
  }
  beforeAll(() => {
    writeFileSync(join(folder, "kernel"), kernel);
    writeFileSync(join(folder, "rootfs"), rootfs);
    const volume = (id, name, more) => `[${name}]\nmode=ubi\nimage=${name}\nvol_id=${id}\nvol_name=${name}\n${more}\n`;
    const ini = volume(0, "kernel", "vol_type=static") + volume(5, "rootfs", "vol_flags=autoresize");
    writeFileSync(join(folder, "ubi.ini"), ini);
  });

  test("flashed across bad blocks, attaches and reads back whole", async () => {
    const board = await flashed(ubinize("-s 512"));
    const printed = await board.run("ubi part ubi && ubi read 200000 kernel && echo size $filesize");
    expect(printed).toContain("good PEBs: 109, bad PEBs: 3, corrupted PEBs: 0");
    expect(printed).toContain('volume 5 ("rootfs") re-sized from 3 to 101 LEBs');
    expect(printed).toContain("size 186a0");
    expect(equalBytes(board.shell.memory.read(0x200000, kernel.length), kernel)).toBe(true);

    const next = consoleOn(board.restart());
    expect(await next.run("ubi part ubi && ubi read 200000 rootfs")).not.toContain("re-sized");
    expect(equalBytes(next.shell.memory.read(0x200000, rootfs.length), rootfs)).toBe(true);
    expect([...board.codes(), ...next.codes()]).toEqual([]);
  });

  test("made without sub-pages, needs its offset", async () => {
    const { run, takeFindings } = await flashed(ubinize(""));
    expect(await run("ubi part ubi")).toContain("bad VID header offset 2048, expected 512");
    expect(takeFindings()).toMatchObject([{ fix: expect.stringContaining("`ubi part ubi 2048`") }]);
    expect(await run("ubi part ubi 2048 && ubi check kernel && echo found")).toMatch(/found\n$/);
  });

  test("written over an older one that was not wholly erased, is refused", async () => {
    const board = await flashed(ubinize("-s 512 -Q 1"));
    await board.run("ubi part ubi; ubi detach");
    await flashed(ubinize("-s 512 -Q 2"), board);
    expect(await board.run("ubi part ubi")).toContain("bad image sequence number 1 in PEB 12, expected 2");
    expect(board.codes()).toEqual(["ubi-stale-blocks"]);
  });
});

describe("a power cut", () => {
  /** What `judge` makes of the flash after a cut in, or just after, each write of `change`. */
  function outcomes(start, change, judge) {
    const found = [];
    for (const when of ["during", "after"]) {
      for (let cut = 0; ; cut++) {
        const board = start.restart();
        const ubi = attach(board);
        if (!board.cutAt(cut, when, () => change(ubi))) break;
        found.push(judge(attach(board.restart())));
      }
    }
    return [...new Set(found)];
  }
  // Small blocks keep the table short, and so the cuts few.
  const fresh = () => rig({ pageSize: 1024, oobSize: 32, pagesPerBlock: 8, blocks: 16 }, { subpages: false });

  test.each(["static", "dynamic"])("in the update of a %s volume leaves the old, the new or the marker", (type) => {
    const [old, updated, other] = [noise(7000), noise(8000), noise(100)];
    const start = fresh();
    const ubi = attach(start);
    ubi.create({ name: "a", size: 8000, type }).write(old);
    ubi.create({ name: "b", size: 100, type }).write(other);
    const judge = (after) => {
      if (!holds(after, "b", other)) return "harmed";
      if (after.volume("a").interrupted) return "marked";
      return holds(after, "a", old) ? "old" : holds(after, "a", updated) ? "new" : "mixed";
    };
    expect(outcomes(start, (before) => before.volume("a").write(updated), judge)).toEqual(["old", "marked", "new"]);
  });

  test("in a rename leaves one name or the other", () => {
    const start = fresh();
    attach(start).create({ name: "a", size: 1 });
    const names = (ubi) => ubi.volumes.map(({ name }) => name).join();
    expect(outcomes(start, (ubi) => ubi.rename(ubi.volume("a"), "b"), names)).toEqual(["a", "b"]);
  });
});

describe("faulty flash", () => {
  test("a block that fails a write is replaced, tested and marked bad", () => {
    const first = rig();
    attach(first).create({ name: "a", size: 80 * LEB, type: "static" });
    const board = rig({ faults: { failingPrograms: [{ block: 60, page: 3 }] } }, {}, first.storage);
    const [data, lines] = [noise(80 * LEB), []];
    attach(board, { log: (line) => lines.push(line) })
      .volume("a")
      .write(data);
    expect(lines).toContain("ubi0: mark PEB 60 as bad\n");
    const ubi = attach(board.restart());
    expect([ubi.pool.badCount, holds(ubi, "a", data)]).toEqual([1, true]);
  });

  test("a block with flips is moved once it is read", () => {
    const data = noise(3000);
    const board = withImage(ubiImage({ a: data }));
    for (const block of [0, 1, 2]) board.nand.flipBit(16 * block + 1, 9, 0);
    expect(holds(attach(board), "a", data)).toBe(true);
    expect(board.nand.blockMap().filter(({ corrected }) => corrected > 0)).toEqual([]);
    expect(holds(attach(board.restart()), "a", data)).toBe(true);
  });

  describe("with a changed byte", () => {
    const data = noise(LEB + 3000);
    const image = ubiImage({ a: data });
    const blockOf = (volume, leb) =>
      [0, 1, 2, 3].find((block) => {
        const header = vidHeader.decode(image.subarray(block * BLOCK + 512));
        return header.volume === volume && header.leb === leb;
      });
    const changed = (...offsets) => withImage(image.map((byte, i) => (offsets.includes(i) ? byte ^ 1 : byte)));
    const tableAt = (leb) => blockOf(0x7fffefff, leb) * BLOCK + 2048 + 20;

    test("in an erase-counter header, the data is kept", () => {
      expect(holds(attach(changed(blockOf(0, 0) * BLOCK + 15)), "a", data)).toBe(true);
    });

    test("in a volume header, a static volume is corrupted", async () => {
      const { run, codes } = consoleOn(changed(blockOf(0, 1) * BLOCK + 512 + 15), { partitions: [] });
      expect(await run("ubi part nand0; ubi read 0 a")).toContain("1 PEBs are corrupted and preserved");
      expect(codes()).toEqual(["ubi-damaged-volume"]);
    });

    test("in the data, U-Boot reads on and a finding tells", async () => {
      const { run, codes } = consoleOn(changed(blockOf(0, 1) * BLOCK + 2048), { partitions: [] });
      expect(await run("ubi part nand0; ubi read 0 a && echo read")).toMatch(/read\n$/);
      expect(codes()).toEqual(["ubi-damaged-volume"]);
    });

    test("in one volume table, the other mends it; in both, the attach fails", () => {
      for (const leb of [0, 1]) expect(holds(attach(changed(tableAt(leb))), "a", data)).toBe(true);
      expect(() => attach(changed(tableAt(0), tableAt(1)))).toThrow("both volume tables are corrupted");
    });
  });
});

test("volumes keep what was written through any run of changes and restarts", () => {
  const step = fc.record({
    verb: fc.constantFrom("create", "create", "write", "write", "remove", "restart"),
    name: fc.constantFrom("a", "b", "c"),
    size: fc.integer({ min: 1, max: 3 * LEB }),
  });
  const property = fc.property(fc.array(step, { minLength: 12, maxLength: 16 }), fc.nat(), (steps, seed) => {
    let board = rig({ blocks: 24, faults: { seed, randomBadBlocks: 3, flipRate: 0.02 } }, { ecc: "bch4" });
    let ubi = attach(board);
    const expected = new Map();
    for (const { verb, name, size } of steps) {
      const volume = ubi.volume(name);
      if (verb === "restart") {
        board = board.restart();
        ubi = attach(board);
      } else if (!volume) {
        ubi.create({ name, size, type: size % 2 ? "static" : "dynamic" });
        expected.set(name, new Uint8Array());
      } else if (verb === "remove") {
        ubi.remove(volume);
        expected.delete(name);
      } else {
        expected.set(name, noise(Math.min(size, volume.capacity)));
        volume.write(expected.get(name));
      }
    }
    expect(ubi.volumes.map(({ name }) => name).sort()).toEqual([...expected.keys()].sort());
    expect([...expected].every(([name, data]) => holds(ubi, name, data))).toBe(true);
    expect(board.findings).toEqual([]);
  });
  fc.assert(property, { numRuns: 8 });
});

test("a volume that does not fit is refused", () => {
  const ubi = attach(rig({ blocks: 16 }));
  expect(() => ubi.create({ name: "a", size: 12 * LEB })).toThrow(expect.objectContaining({ errno: Errno.ENOSPC }));
  expect(() => ubi.create({ name: "b", size: 1 }).write(noise(LEB + 1))).toThrow("does not fit");
  expect(ubi.volume("b").interrupted).toBe(false);
});

test("fuzz: the commands survive damaged headers and tables whose CRCs hold", async () => {
  const image = ubiImage({ a: noise(LEB + 10), b: noise(10) });
  const starts = Array.from({ length: image.length / BLOCK }, (_, block) => block * BLOCK);
  const isTable = (start) => vidHeader.decode(image.subarray(start + 512)).volume > 127;
  const structures = starts.flatMap((start) => [
    [start, 64],
    [start + 512, 64],
    ...(isTable(start) ? [0, 1].map((slot) => [start + 2048 + slot * RECORD_SIZE, RECORD_SIZE]) : []),
  ]);
  const sample = concatBytes(structures.map(([at, size]) => image.subarray(at, at + size)));
  const read = async (damaged) => {
    const bytes = image.slice();
    let done = 0;
    for (const [at, size] of structures) {
      const structure = bytes.subarray(at, at + size);
      structure.set(damaged.subarray(done, done + size));
      new DataView(bytes.buffer).setUint32(at + size - 4, ubiCrc(structure.subarray(0, -4)));
      done += size;
    }
    const { run, session } = consoleOn(withImage(bytes), { partitions: [] });
    const commands = [
      "part nand0",
      "info l",
      "read 0 a",
      "write 0 b 100",
      "create c",
      "remove a",
      "detach",
      "part nand0",
    ];
    for (const command of commands) {
      await run(`ubi ${command}`);
      expect(session.ending.outcome).toBe("prompt");
    }
  };
  await fuzz([sample], read, { runs: 40 });
});
