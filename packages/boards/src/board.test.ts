import { sourceOf } from "@dryboot/bytes";
import { expect, test } from "vitest";
import { fuzz } from "#testing";
import { Board, boot, builtinBoard, MediaState, readScript, readVariables, runScript } from "./index.ts";

const stored = {
  ...builtinBoard("generic-arm64"),
  mmc: [{ type: "emmc", size: 8 << 20 }],
  environment: { size: 0x1000, store: { type: "mmc", offset: 0x10_0000 }, defaults: { bootdelay: "0" } },
} as const;
const run = async (board: Board, text: string) => (await runScript(board, { name: "test", text })).console;

test("a fork has its own copy of what is stored", async () => {
  const board = new Board(stored);
  await run(board, "setenv a 1; saveenv");
  const fork = board.fork();
  await run(fork, "setenv a 2; saveenv");
  expect([await run(board, "echo $a"), await run(fork, "echo $a")]).toEqual(["1\n", "2\n"]);
});

test("given variables hold until the board saves its own", async () => {
  const board = new Board(stored, { variables: { a: "given" } });
  expect(await run(board, "echo $a; setenv a mine")).toBe("given\n");
  expect(await run(board, "echo $a; setenv a mine; saveenv")).toMatch(/^given\n/);
  expect(await run(board, "echo $a")).toBe("mine\n");
});

test("a warm reset keeps RAM, and a board that only resets is given up on", async () => {
  const bootcmd = "setexpr.b n *40000000 + 1; mw.b 40000000 $n; reset";
  const boots = await boot(new Board(stored, { variables: { bootcmd } }), { boots: 3 });
  expect(boots.map(({ env }) => env.n)).toEqual(["1", "2", "3"]);
  expect(boots[2].findings.map(({ code }) => code)).toContain("reset-loop");
});

test("a board lacks the commands that its description leaves out", async () => {
  const board = new Board({ ...stored, commands: { without: ["gpt"] } });
  expect(await run(board, "gpt")).toBe("Unknown command 'gpt' - try 'help'\n");
});

test("an image needs a slot", () => {
  const media = { nand0: sourceOf(new Uint8Array(1)) };
  expect(() => new Board(stored, { media })).toThrow(/has no nand0; it has mmc0/);
});

test("saved writes are refused on another image", async () => {
  const card = (byte: number) => ({ mmc0: sourceOf(new Uint8Array(8 << 20).fill(byte)) });
  const first = new Board(stored, { media: card(1) });
  await run(first, "setenv a 1; saveenv");
  const again = (byte: number) =>
    new Board(stored, { media: card(byte), state: MediaState.decode(first.state.encode()) });
  expect(await run(again(1), "echo $a")).toBe("1\n");
  await expect(run(again(2), "echo $a")).rejects.toThrow("writes to another image");
});

test("variables are read from printenv's output, and a wrong line is named", () => {
  const read = (text: string) => readVariables(Buffer.from(text), "env.txt");
  expect(read("a=1 2\r\nb=\r\n\r\nEnvironment size: 9/8188 bytes")).toEqual({ a: "1 2", b: "" });
  expect(() => read("a=1\nb = 2\n")).toThrow(/env\.txt:2: expected name=value/);
});

test("fuzz: a damaged script ends in a report", () => {
  const script = `setenv list 'a b'; n=0
for x in $list "c d"; do if test "$x" = a -o -z "\${x}"; then echo $x\\; && false || true; elif itest $n < 3; then setexpr n $n + 1; else exit 2; fi; done
setenv go 'setexpr y gsub "(a|b)+" "\\\\1" abba; setexpr z fmt %04x%s 10 q'; run go; until true; do sleep 1; done
mw.w 1000 4142 20; cp.b 1000 2000 40; cmp.l 1000 2000 10; md.b 2000 20; crc32 1000 40 3000; hash sha1 1000 10 sum
env export -t 4000 list go; env import -d -t 4000 $filesize; env grep -e 'l.s'; env default -a; base 10`;
  return fuzz([Buffer.from(script)], (bytes) =>
    runScript(new Board(builtinBoard("sandbox"), { maxSteps: 5000 }), readScript(bytes, "fuzz.cmd")),
  );
});
