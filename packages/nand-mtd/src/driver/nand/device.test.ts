import { equalBytes, isFilledWith, Random, sourceOf } from "@dryboot/bytes";
import { describe, expect, test } from "vitest";
import { encode } from "../../../test/dumps.ts";
import { BLOCK, LARGE_PAGES, rig, SMALL_PAGES } from "../../../test/rig.ts";
import { pageLayout } from "../../ecc.ts";
import { identifyNand, NandDevice } from "../../index.ts";
import { Errno } from "../errno.ts";

const noise = (length) => new Random(length).bytes(length);

function read(device, offset, length) {
  const bytes = new Uint8Array(length);
  return { result: device.read(offset, bytes), bytes };
}

describe("the scan", () => {
  test("a board chooses its ECC between the two steps", () => {
    const { nand, clock } = rig({ pageSize: 4096, oobSize: 224, chips: 2 });
    const found = identifyNand(nand.chips, clock);
    expect(found).toMatchObject({ onfi: true, geometry: { pageSize: 4096, oobSize: 224 } });
    const layout = pageLayout(found.geometry, found.geometry.oobSize >= 210 ? "omap-bch16" : "omap-bch8");
    expect(new NandDevice(found, { layout })).toMatchObject({ size: 16 << 20, eccStrength: 16 });
  });

  test("with no parameter page, the ID gives the geometry", () => {
    const spec = { pagesPerBlock: 64, blocks: 4096, busWidth: 16 };
    expect(rig({ ...spec, onfi: false }).device.identity).toMatchObject({ onfi: false, geometry: spec });
    expect(() => rig({ onfi: false })).toThrow("its ID bytes do not stand for its geometry");
  });

  test("it stops at a chip of another kind", () => {
    const { nand, clock } = rig({ chips: 2 });
    const stranger = rig(SMALL_PAGES, { clock }).nand.chips[0];
    expect(identifyNand([nand.chips[0], stranger, nand.chips[1]], clock).chips).toHaveLength(1);
  });

  test("a scheme that does not fit the OOB is refused", () => {
    expect(() => rig({}, { ecc: "omap-bch16" })).toThrow("needs 106 OOB bytes");
    expect(() => rig({ ...SMALL_PAGES, busWidth: 16 })).toThrow("hamming lies over the bad-block marker");
  });

  test.each([
    ["small pages", SMALL_PAGES, 517],
    ["small pages on 16 bits", { ...SMALL_PAGES, busWidth: 16 }, 512],
    ["large pages", {}, 2048],
  ])("on %s, a mark in a block's first or second page makes it bad", (_, spec, column) => {
    const { nand, device } = rig(spec, { ecc: "omap-ham1-hw" });
    for (const page of [0, 1, 2]) nand.flipBit((page + 1) * nand.spec.pagesPerBlock + page, column, 0);
    const states = [0, 1, 2, 3].map((block) => device.blockState(block * device.eraseSize));
    expect(states).toEqual(["good", "factory", "factory", "good"]);
  });
});

describe.each([
  ["hamming", SMALL_PAGES],
  ["hamming-jffs2", SMALL_PAGES],
  ["omap-ham1-hw", { ...SMALL_PAGES, busWidth: 16 }],
  ["hamming", { busWidth: 16 }],
  ["bch4", {}],
  ["bch24", { pageSize: 8192, oobSize: 640 }],
  ["omap-ham1-sw", {}],
  ["omap-ham1-hw", {}],
  ["omap-bch8-sw", {}],
  ["omap-bch8", { busWidth: 16 }],
  ["omap-bch16", { pageSize: 4096, oobSize: 224 }],
])("%s on %j", (ecc, spec) => {
  const flip = (nand, page, count) => {
    for (let i = 0; i < count; i++) nand.flipBit(page, 7 * i, i % 8);
  };

  test("data reads back across chips, from any offset", () => {
    const { device } = rig({ ...spec, chips: 2 }, { ecc });
    const [start, data] = [device.chipSize - device.writeSize, noise(3 * device.writeSize - 5)];
    expect(device.write(start, data)).toBe(0);
    expect(equalBytes(read(device, start + 301, data.length - 301).bytes, data.subarray(301))).toBe(true);
    expect(device.hasBadMark(device.chipSize)).toBe(false);
  });

  test("flips are corrected up to the strength, in written and in erased pages", () => {
    const { nand, device } = rig(spec, { ecc });
    const { writeSize, eccStrength } = device;
    const data = noise(writeSize);
    device.write(0, data);
    for (const page of [0, 1]) flip(nand, page, eccStrength);
    const { result, bytes } = read(device, 0, 2 * writeSize);
    expect([result, device.countFlips(0), device.countFlips(writeSize)]).toEqual([
      -Errno.EUCLEAN,
      eccStrength,
      eccStrength,
    ]);
    expect(equalBytes(bytes.subarray(0, writeSize), data) && isFilledWith(bytes.subarray(writeSize), 0xff)).toBe(true);
  });

  test("one flip more is an error", () => {
    const { nand, device, findings } = rig(spec, { ecc });
    device.write(0, noise(device.writeSize));
    flip(nand, 0, device.eccStrength + 1);
    expect(read(device, 0, 16).result).toBe(-Errno.EBADMSG);
    expect(findings).toMatchObject([{ code: "nand-uncorrectable" }]);
  });
});

test("sub-pages are written one by one", () => {
  const { device, findings } = rig({}, { ecc: "bch8" });
  const data = noise(2048);
  for (let at = 0; at < 2048; at += 512) device.write(at, data.subarray(at, at + 512));
  expect([read(device, 0, 2048), findings]).toEqual([{ result: 0, bytes: data }, []]);
  expect(rig({}, { subpages: false }).device.write(512, data)).toBe(-Errno.EINVAL);
});

describe.each(["flash", "flash-no-oob"])("a bad-block table of kind %s", (badBlockTable) => {
  const signatureOf = (nand, block) => {
    const at = badBlockTable === "flash" ? 2056 : 0;
    return String.fromCharCode(...nand.page(16 * block).raw.subarray(at, at + 5));
  };

  test("is written to the last good blocks, with a mirror", () => {
    const { nand, device } = rig({ faults: { badBlocks: [1, 127] } }, { badBlockTable });
    expect([1, 123, 124].map((block) => device.blockState(block * BLOCK))).toEqual(["factory", "good", "reserved"]);
    device.markBad(2 * BLOCK);
    expect([signatureOf(nand, 126), signatureOf(nand, 125)]).toEqual(["Bbt0\x02", "1tbB\x02"]);
    expect(nand.page(16 * 126).raw[badBlockTable === "flash" ? 0 : 5]).toBe(0b11_10_00_11);
  });

  test("remembers a block whose mark is gone, wherever its update is cut", () => {
    const first = rig({}, { badBlockTable });
    first.device.markBad(BLOCK);
    first.device.scrub(BLOCK);
    let cuts = 0;
    for (let board = first.restart(); board.cutAt(cuts, "during", () => board.device.markBad(2 * BLOCK)); cuts++) {
      expect(board.restart().device.blockState(BLOCK)).toBe("worn");
      board = first.restart();
    }
    expect(cuts).toBe(7);
  });
});

describe("an image", () => {
  const data = noise(2 * BLOCK);

  test("of data is laid out around the bad blocks", () => {
    const { device } = rig({ faults: { badBlocks: [1] } }, { ecc: "bch8", image: sourceOf(data) });
    expect(equalBytes(read(device, 2 * BLOCK, BLOCK).bytes, data.subarray(BLOCK))).toBe(true);
  });

  test("that is a raw dump keeps its own ECC", async () => {
    const image = sourceOf(await encode(data, pageLayout(LARGE_PAGES, "omap-bch8")));
    expect(equalBytes(read(rig({}, { ecc: "omap-bch8", image }).device, 0, data.length).bytes, data)).toBe(true);
    const { device, findings } = rig({}, { ecc: "bch8", image });
    expect(read(device, 0, data.length).result).toBe(-Errno.EBADMSG);
    expect(findings).toMatchObject([
      { code: "nand-ecc-mismatch", message: "The page at 0x0 was written with omap-bch8, but is read with bch8" },
    ]);
  });

  test("that is too large or cut short is refused", () => {
    expect(() => rig({ blocks: 1 }, { image: sourceOf(data), imageKind: "data" })).toThrow("65536 bytes do not fit");
    expect(() => rig({}, { image: sourceOf(data), imageKind: "raw" })).toThrow("no whole number of pages of 2048+64");
  });
});

test("the block map tells each state apart", () => {
  const { nand, device } = rig({ blocks: 8, faults: { failingErases: [{ block: 4 }] } });
  for (const block of [0, 1, 2]) device.write(block * BLOCK, noise(2048));
  nand.flipBit(16, 0, 0);
  for (const bit of [0, 1]) nand.flipBit(32, 0, bit);
  nand.markBad(3);
  expect(nand.blockMap(0, 6).map(({ state }) => state)).toEqual(["good", "corrected", "lost", "bad", "worn", "erased"]);
  expect(() => nand.markBad(8)).toThrow("nand0 has no block 8; they run from 0 to 7");
});
