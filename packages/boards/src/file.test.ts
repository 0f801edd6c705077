import { expect, test } from "vitest";
import { fuzz } from "#testing";
import { formatBoard, parseBoard } from "./file.ts";
import { builtinBoard, builtinBoards } from "./index.ts";

const parse = (text: string) => parseBoard(Buffer.from(text), "mine.yaml");

test.each(builtinBoards.map(({ name }) => name))("%s reads back from its board file", (name) => {
  expect(parse(formatBoard(builtinBoard(name)))).toEqual(builtinBoard(name));
});

test("`extends` merges mappings, replaces lists, and takes null to remove", () => {
  const board = parse(`
version: 1
extends: generic-arm64
ram: [{ base: 0x80000000, size: 512M }]
environment:
  defaults: { bootdelay: 00, cpu: null }
`);
  expect(board).toMatchObject({ name: "mine", ram: [{ base: 0x8000_0000, size: 512 << 20 }] });
  expect(board.environment?.defaults).toMatchObject({ bootdelay: "00", arch: "arm" });
  expect(board.environment?.defaults).not.toHaveProperty("cpu");
});

test.each([
  ["extends: sandbox", /mine\.yaml.*version/],
  ["version: 2\nextends: sandbox", /newer/],
  ["version: 1\nextends: sandbx", /mine\.yaml:2: extends: .*did you mean sandbox/],
  ["version: 1\nextends: sandbox\nenvironment:\n  redundent: true", /:4: environment\.redundent: .*"redundant"/],
  ["version: 1\nextends: sandbox\nram:\n  - { base: 0, size: lots }", /:4: ram\[0\]\.size: expected a size/],
  ["version: 1\narchitecture: arm", /ram: this key is required/],
])("%j is refused", (text, message) => {
  expect(() => parse(text)).toThrow(message);
});

test("a file reads the same however it was saved", () => {
  const text = "version: 1\nextends: sandbox\nabout: Café  \n";
  const saved = [
    Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`),
    Buffer.from(`\ufeff${text}`, "utf16le"),
    Buffer.from(text, "latin1"),
  ];
  for (const bytes of saved) expect(parseBoard(bytes, "mine.yaml")).toEqual(parse(text));
});

test("fuzz: a damaged board file is read or refused", () =>
  fuzz(
    builtinBoards.map((board) =>
      Buffer.from(formatBoard({ ...board, environment: { ...board.environment, defaults: {} } })),
    ),
    (bytes) => parseBoard(bytes, "mine.yaml"),
    { runs: 100 },
  ));
