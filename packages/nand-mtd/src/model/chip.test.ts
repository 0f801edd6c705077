import { MICROSECOND, MILLISECOND } from "@dryboot/register-bus";
import { describe, expect, test } from "vitest";
import { pinsOf, rig, SMALL_PAGES } from "../../test/rig.ts";
import { decodeParameterPage } from "../format/onfi.ts";

const [PASSED, FAILED, PROTECTED, BUSY] = [0xe0, 0xe1, 0x60, 0x80];
const ascii = (bytes) => String.fromCharCode(...bytes);
const word = (value) => [value & 0xff, value >> 8];

const program = (pins, row, column, ...values) =>
  pins
    .send(0x80, ...word(column), ...word(row))
    .put(...values)
    .send(0x10)
    .wait()
    .status();
const read = (pins, row, column, count) =>
  pins
    .send(0x00, ...word(column), ...word(row))
    .send(0x30)
    .wait()
    .take(count);
const erase = (pins, row) =>
  pins
    .send(0x60, ...word(row))
    .send(0xd0)
    .wait()
    .status();

describe("identity", () => {
  test.each([
    ["128 MiB", { pagesPerBlock: 64, blocks: 1024 }, [0x2c, 0xf1, 0x80, 0x15]],
    ["256 MiB on 16 bits", { pagesPerBlock: 64, blocks: 2048, busWidth: 16 }, [0x2c, 0xca, 0x80, 0x55]],
    ["16 MiB in small pages", SMALL_PAGES, [0xec, 0x73]],
    ["a given ID", { id: [0xad, 0xdc, 1, 2, 3] }, [0xad, 0xdc, 1, 2, 3]],
  ])("READ ID of %s repeats its bytes", (_, spec, id) => {
    const pins = pinsOf(rig(spec));
    expect(pins.send(0x90, 0).take(2 * id.length)).toEqual([...id, ...id]);
  });

  test("the ONFI parameter page comes three times, with a CRC", () => {
    const pins = pinsOf(rig({ pageSize: 4096, oobSize: 224 }));
    expect(ascii(pins.send(0x90, 0x20).take(4))).toBe("ONFI");
    const bytes = Uint8Array.from(pins.send(0xec, 0).wait().take(768));
    expect([...bytes.subarray(80, 86)]).toEqual([0x00, 0x10, 0, 0, 224, 0]);
    expect(bytes.subarray(512)).toEqual(bytes.subarray(0, 256));
    expect(decodeParameterPage(bytes)).toMatchObject({ pageSize: 4096, oobSize: 224, pagesPerBlock: 16, blocks: 128 });
    bytes[100] ^= 2;
    expect(decodeParameterPage(bytes)).toBeUndefined();
  });

  test("a chip from before ONFI answers with its ID", () => {
    expect(pinsOf(rig(SMALL_PAGES)).send(0x90, 0x20).take(2)).toEqual([0xec, 0x73]);
  });
});

describe("large pages", () => {
  test("programming only clears bits, and an erase sets the whole block", () => {
    const pins = pinsOf(rig());
    expect(program(pins, 17, 4, 0xf0, 0x55)).toBe(PASSED);
    expect(program(pins, 17, 4, 0x3c)).toBe(PASSED);
    program(pins, 32, 0, 7);
    expect(read(pins, 17, 3, 4)).toEqual([0xff, 0x30, 0x55, 0xff]);
    expect(erase(pins, 31)).toBe(PASSED);
    expect([read(pins, 17, 4, 1), read(pins, 32, 0, 1)]).toEqual([[0xff], [7]]);
  });

  test("the column can move during a program and a read", () => {
    const pins = pinsOf(rig());
    pins.send(0x80, 0, 0, 0, 0).put(1).send(0x85, 2, 8).put(2).send(0x10).wait();
    expect(read(pins, 0, 0, 1)).toEqual([1]);
    expect(pins.send(0x05, 2, 8).send(0xe0).take(1)).toEqual([2]);
  });

  test("a read goes on after a look at the status", () => {
    const pins = pinsOf(rig());
    program(pins, 0, 0, 1, 2);
    read(pins, 0, 0, 1);
    expect(pins.status()).toBe(PASSED);
    expect(pins.send(0x00).take(1)).toEqual([2]);
  });

  test("a chip of more than 65536 pages takes a third row cycle", () => {
    const board = rig({ pagesPerBlock: 64, blocks: 2048 });
    pinsOf(board).send(0x80, 0, 0, 0, 0, 1).put(9).send(0x10).wait();
    expect(board.nand.page(0x10000).raw[0]).toBe(9);
  });

  test("on 16 bits, a column counts words", () => {
    const board = rig({ busWidth: 16 });
    const pins = pinsOf(board);
    program(pins, 0, 3, 0x1234);
    expect(read(pins, 0, 2, 2)).toEqual([0xffff, 0x1234]);
    expect([...board.nand.page(0).raw.subarray(6, 8)]).toEqual([0x34, 0x12]);
  });
});

test("on small pages, the opcode picks a half or the OOB, and no 0x30 is needed", () => {
  const board = rig(SMALL_PAGES);
  const pins = pinsOf(board);
  const write = (value) => pins.send(0x80, 2, 1, 0).put(value).send(0x10).wait();
  pins.send(0x50);
  write(3);
  pins.send(0x01);
  write(2);
  // The second half was chosen for one operation only.
  write(1);
  const { raw } = board.nand.page(1);
  expect([raw[2], raw[258], raw[514]]).toEqual([1, 2, 3]);
  expect([0x00, 0x01, 0x50].flatMap((opcode) => pins.send(opcode, 2, 1, 0).wait().take(1))).toEqual([1, 2, 3]);
});

describe("the state machine", () => {
  test.each([
    ["a read", (pins) => pins.send(0x00, 0, 0, 0, 0).send(0x30), 25 * MICROSECOND],
    ["a program", (pins) => pins.send(0x80, 0, 0, 0, 0).put(0).send(0x10), 200 * MICROSECOND],
    ["an erase", (pins) => pins.send(0x60, 0, 0).send(0xd0), 2 * MILLISECOND],
  ])("R/B# is low for the time of %s", (_, start, duration) => {
    const board = rig();
    const { chip } = start(pinsOf(board));
    board.clock.advance(duration - 1);
    expect(chip.ready.level).toBe(false);
    board.clock.advance(1);
    expect(chip.ready.level).toBe(true);
  });

  test("a busy chip gives its status, and ignores other commands", () => {
    const pins = pinsOf(rig());
    program(pins, 0, 0, 5);
    expect(pins.send(0x60, 16, 0).send(0xd0).status()).toBe(BUSY);
    pins.send(0x60, 0, 0).send(0xd0).wait();
    expect(read(pins, 0, 0, 1)).toEqual([5]);
  });

  test.each([
    ["a reset", (pins) => pins.send(0x80, 0, 0, 0, 0).put(0).send(0xff).wait().send(0x10)],
    ["too few address cycles", (pins) => pins.send(0x80, 0, 0, 0).put(0).send(0x10)],
    ["an erase with no address", (pins) => pins.send(0x60).send(0xd0)],
    ["an erase with half an address", (pins) => pins.send(0x60, 16).send(0xd0)],
    ["a confirm alone", (pins) => pins.send(0xd0).send(0x10)],
  ])("after %s, nothing has changed", (_, sequence) => {
    const pins = pinsOf(rig());
    program(pins, 0, 0, 5);
    expect(read(sequence(pins).wait(), 0, 0, 1)).toEqual([5]);
  });

  test("with WP# low, programs and erases are ignored", () => {
    const pins = pinsOf(rig());
    program(pins, 0, 0, 5);
    pins.chip.wp.set(false);
    expect([program(pins, 0, 0, 0), erase(pins, 0), read(pins, 0, 0, 1)]).toEqual([PROTECTED, PROTECTED, [5]]);
  });

  test("only the selected chip listens", () => {
    const board = rig({ chips: 2 });
    const [first, second] = [pinsOf(board, 0), pinsOf(board, 1)];
    first.chip.ce.set(true);
    for (const pins of [first, second]) program(pins, 1, 0, 9);
    expect(first.send(0x90, 0).take(1)).toEqual([0xff]);
    expect([1, 2049].map((page) => board.nand.page(page).raw[0])).toEqual([0xff, 9]);
  });

  test("partial programs are counted until the erase, through a power cycle", () => {
    const before = rig({ partialPrograms: 2 });
    for (const column of [0, 512]) program(pinsOf(before), 0, column, 0);
    const board = before.restart();
    const pins = pinsOf(board);
    program(pins, 0, 1024, 0);
    erase(pins, 0);
    program(pins, 0, 0, 0);
    expect([...before.findings, ...board.findings]).toMatchObject([
      { code: "nand-partial-programs", message: expect.stringContaining("3 times") },
    ]);
  });
});

describe("locks", () => {
  const unlock = (pins, first, last, invert = 0) => pins.send(0x23, 16 * first, 0).send(0x24, 16 * last + invert, 0);
  const writable = (pins) => [0, 1, 2, 3].filter((block) => erase(pins, 16 * block) === PASSED);

  test("each unlock replaces the last, and the lowest bit inverts it", () => {
    const pins = pinsOf(rig({ lock: "locked" }));
    expect(writable(pins)).toEqual([]);
    expect(writable(unlock(pins, 1, 2))).toEqual([1, 2]);
    expect(writable(unlock(pins, 3, 3))).toEqual([3]);
    expect(writable(unlock(pins, 1, 2, 1))).toEqual([0, 3]);
    expect(writable(pins.send(0x2a))).toEqual([]);
  });

  test("lock-tight holds until the power is cycled", () => {
    const board = rig();
    const pins = unlock(pinsOf(board), 1, 1).send(0x2c).send(0xff).wait();
    expect([0, 16].flatMap((row) => pins.send(0x7a, row, 0).take(1))).toEqual([0b001, 0b101]);
    expect(writable(unlock(pins, 0, 3).send(0x2a))).toEqual([1]);
    expect(writable(pinsOf(board.restart()))).toEqual([0, 1, 2, 3]);
  });

  test("a chip without locking ignores the commands", () => {
    expect(writable(pinsOf(rig({ lock: "none" })).send(0x2a))).toEqual([0, 1, 2, 3]);
  });
});

describe("the fault plan", () => {
  test("a factory bad block is marked, and still fails once the mark is erased", () => {
    const pins = pinsOf(rig({ faults: { badBlocks: [1] } }));
    expect(read(pins, 16, 2048, 2)).toEqual([0, 0xff]);
    erase(pins, 16);
    expect([read(pins, 16, 2048, 1), program(pins, 16, 0, 0)]).toEqual([[0xff], FAILED]);
  });

  test("the seed chooses bad blocks, and never block 0", () => {
    const bad = (seed, randomBadBlocks) =>
      rig({ blocks: 16, faults: { seed, randomBadBlocks } })
        .nand.blockMap()
        .flatMap(({ state }, block) => (state === "bad" ? [block] : []));
    expect(bad(1, 4)).toHaveLength(4);
    expect(bad(1, 4)).toEqual(bad(1, 4));
    expect(bad(1, 4)).not.toEqual(bad(2, 4));
    expect(bad(1, 99)).toEqual(Array.from({ length: 15 }, (_, i) => i + 1));
  });

  test("programs and erases fail where and when they are planned to", () => {
    const faults = {
      failingPrograms: [{ block: 0, page: 3, afterErases: 1 }],
      failingErases: [{ block: 1, afterErases: 2 }],
    };
    const pins = pinsOf(rig({ faults }));
    expect([program(pins, 3, 0, 0), erase(pins, 0)]).toEqual([PASSED, PASSED]);
    expect([program(pins, 2, 0, 0), program(pins, 3, 0, 0)]).toEqual([PASSED, FAILED]);
    expect([1, 2, 3].map(() => erase(pins, 16))).toEqual([PASSED, PASSED, FAILED]);
  });

  test("a block wears out soon after its endurance", () => {
    const board = rig({ faults: { endurance: 40 } });
    const pins = pinsOf(board);
    for (let i = 0; i < 60; i++) erase(pins, 0);
    const [{ state, erases }] = board.nand.blockMap(0, 1);
    expect([state, erases >= 40 && erases <= 50]).toEqual(["worn", true]);
  });

  test("a weak cell outlasts an erase; a flip from outside does not", () => {
    const board = rig({ faults: { flips: [{ offset: 2049, bit: 7 }] } });
    const pins = pinsOf(board);
    board.nand.flipBit(1, 0, 0);
    expect(read(pins, 1, 0, 2)).toEqual([0xfe, 0x7f]);
    erase(pins, 0);
    expect(read(pins, 1, 0, 2)).toEqual([0xff, 0x7f]);
  });

  test("random flips are the same at every read", () => {
    const pins = pinsOf(rig({ faults: { flipRate: 1, flipBits: 3 } }));
    const page = read(pins, 5, 0, 2048);
    expect(page.filter((byte) => byte !== 0xff)).toHaveLength(3);
    expect(read(pins, 5, 0, 2048)).toEqual(page);
  });
});

describe("a power cut", () => {
  const isTorn = (bytes) => bytes.every((byte) => (byte & 0x0f) === 0x0f) && new Set(bytes).size > 8;

  test("in a program leaves some of the bits cleared", () => {
    const board = rig();
    board.cutAt(0, "during", () => program(pinsOf(board), 0, 0, ...Array(256).fill(0x0f)));
    expect(isTorn(read(pinsOf(board.restart()), 0, 0, 256))).toBe(true);
  });

  test("in an erase leaves some of the bits set, in every page", () => {
    const board = rig();
    for (const row of [0, 15]) program(pinsOf(board), row, 0, ...Array(256).fill(0x0f));
    board.cutAt(0, "during", () => erase(pinsOf(board), 0));
    const pins = pinsOf(board.restart());
    expect([0, 15].map((row) => isTorn(read(pins, row, 0, 256)))).toEqual([true, true]);
  });
});
