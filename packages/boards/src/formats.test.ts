import { readFileSync } from "node:fs";
import { encodeState } from "@dryboot/register-bus";
import { expect, test } from "vitest";
import { parseBoard } from "./file.ts";
import { Board, MediaState, runScript } from "./index.ts";

const frozen = (name: string) => readFileSync(new URL(`../test/fixtures/${name}`, import.meta.url));
const description = parseBoard(frozen("board-v1.yaml"), "board-v1.yaml");

test("a board file of format 1 means what it meant", async () => {
  expect(description).toMatchObject({
    ram: [{ size: 256 << 20 }, { base: 2 ** 32, size: 1 << 30 }],
    environment: { size: 4096, store: { offset: 1 << 20, redundantOffset: -4096 } },
  });
  const text = "echo $padded; button recovery; vendor; echo $?";
  expect((await runScript(new Board(description), { name: "test", text })).console).toBe("007\non\n3\n");
});

test.each([
  ["the environment", "echo $kept", "yes"],
  ["an eMMC", "mmc read 42000000 10 1", "abcd"],
  ["its boot partition", "mmc dev 0 1; mmc read 42000000 0 1", "abcd"],
  ["its registers", "mmc partconf 0", "BOOT_PARTITION_ENABLE: 0x1"],
  ["a USB disk", "usb start; usb read 42000000 1 1", "abcd"],
  ["a NAND page", "nand read 42000000 20000 800", "abcd"],
  ["a bad-block mark", "nand bad", "0x00060000"],
  ["SPI NOR", "sf probe; sf read 42000000 100 4", "abcd"],
  ["its lock", "sf probe; sf erase 1f0000 10000", "locked"],
  ["parallel NOR", "cp.b 10000000 42000000 4", "abcd"],
  ["an EEPROM", "i2c md 50 0 3", "aa bb cc"],
  ["a secure element", "scp03 enable", "SCP03 is enabled"],
])("a state of format 1 still holds %s", async (_, commands, printed) => {
  const board = new Board(description, { state: MediaState.decode(frozen("state-v1/media.state")) });
  const report = await runScript(board, { name: "test", text: `${commands}; md.b 42000000 4` });
  expect(report.console).toContain(printed);
});

test("a state from a later dryboot is refused", () => {
  const later = encodeState({ kind: "state", version: 2 }, {});
  expect(() => MediaState.decode(later, "media.state")).toThrow(/media.state: state version 2 is newer/);
});
