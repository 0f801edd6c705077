import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Random } from "@dryboot/bytes";
import { beforeAll, expect, test } from "vitest";
import { dryboot, scratchFolder } from "#testing";

const cwd = scratchFolder();
const nand = (line) => dryboot(["nand", ...line.split(" ")], { cwd });
const read = (name) => readFileSync(join(cwd, name));
const data = new Random(1).bytes(1 << 20);
const LAYOUT = "--page 2048 --oob 64 --ecc bch4 --ecc-offset 8 --bit-order lsb --mask inverted";

beforeAll(() => {
  writeFileSync(join(cwd, "data.bin"), data);
  expect(nand(`encode data.bin -o raw.bin ${LAYOUT} --block-pages 64 --bad-blocks 2`).status).toBe(0);
});

test("detect gives the flags that made an image", () => {
  expect(JSON.parse(nand("detect raw.bin --json").stdout).flags).toBe(LAYOUT);
});

test("decode finds the layout and recovers the data on several threads", () => {
  const { status, stdout } = nand("decode raw.bin -o out.bin --block-pages 64 -j 2");
  expect([status, read("out.bin").equals(data)]).toEqual([0, true]);
  expect(stdout).toContain("ooBoooooo");
});

test("a lost page ends with status 1", () => {
  writeFileSync(join(cwd, "hurt.bin"), read("raw.bin").fill(0, 2112, 2200));
  const { status, stdout } = nand(`decode hurt.bin ${LAYOUT} --json`);
  expect([status, JSON.parse(stdout).lost]).toEqual([1, [{ firstPage: 1, pages: 1, outputOffset: 2048 }]]);
});

test.each([
  ["decode cut.bin -o refused.bin", /1216412 bytes.*2048\+64/],
  ["decode raw.bin -o raw.bin", /also the input/],
  ["encode data.bin -o refused.bin --page 2048 --oob 64 --ecc omap-bch16", /needs 106 OOB bytes/],
])("%s is refused and leaves nothing", (line, message) => {
  writeFileSync(join(cwd, "cut.bin"), read("raw.bin").subarray(0, -100));
  const { status, stderr } = nand(line);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(readdirSync(cwd).filter((name) => name.startsWith("refused"))).toEqual([]);
});
