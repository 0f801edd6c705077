import { describe, expect, test } from "vitest";
import { createSession } from "../index.ts";

const run = (script, board) => createSession({ board }).run(script);

describe("setexpr", () => {
  test.each([
    ["0 - 1", "ffffffffffffffff"],
    ["100 / 3", "55"],
    ['fmt "%-4d|%05x|%#o|%c" a b 8 xy', "10  |0000b|010|x"],
    ['fmt "%.*s" 2 abcd', "ab"],
    ['sub "(.*)-(.*)" "\\2+\\1" a-b-c', "c+a-b"],
    ['gsub "[0-9]+" N v1.22', "vN.N"],
    // The first alternative that matches is final.
    ['sub "(a|ab)c" X abc', "abc"],
  ])("%s", async (expression, value) => expect(await run(`setexpr v ${expression}; printenv v`)).toBe(`v=${value}\n`));

  test("wraps, and divides by zero, as the board's processor does", async () => {
    expect(await run("setexpr a 0 - 1; setexpr b 5 / 0; echo $a $b", { architecture: "arm", wordBits: 32 })).toBe(
      "ffffffff 0\n",
    );
  });
});

describe("memory", () => {
  test("follows the board's byte order and the base", async () => {
    const script = "base 100; mw.l 0 61626364; md.b 0 4";
    expect(await run(script)).toContain("00000100: 64 63 62 61");
    expect(await run(script, { architecture: "powerpc", wordBits: 32 })).toContain("00000100: 61 62 63 64");
  });

  test("a long fill, an overlapping copy and a compare agree", async () => {
    const script = "mw.w 0 1234 180000; mw.b 200001 0; cp.b 0 10 300000; cmp.w 10 12 17ffff";
    expect(await run(script)).toBe(
      "halfword at 0x0020000e (0x1234) != halfword at 0x00200010 (0x34)\nTotal of 1048575 halfword(s) were the same\n",
    );
  });

  test("mm steps through addresses until it is given no number", async () => {
    expect(await createSession().type("mm.b 0", "41", "", "43", ".", "md.b 0 3")).toContain("00000000: 41 00 43");
  });

  test("a sum can be stored and verified", async () => {
    const printed = await run("mw.b 0 61; hash sha1 0 1 sum; sha1sum -v 0 1 sum && crc32 -v 0 1 00000000");
    expect(printed).toContain(
      "==> 86f7e437faa5a7fce15d1ddcb9eaeaea377667b8\ncrc32 for 00000000 ... 00000000 ==> e8b7be43 != 00000000 ** ERROR **\n",
    );
  });

  test("using a load that another overwrote names both", async () => {
    const session = createSession();
    session.shell.memory.load(0x1000, new Uint8Array(0x3000), "Image");
    session.shell.memory.load(0x3800, new Uint8Array(0x1000), "initrd.img");
    await session.run("crc32 3800 1000; crc32 1000 3000");
    expect(session.findings.map(({ message }) => message)).toEqual([
      "initrd.img (0x3800-0x47ff) overwrote the last 2 KiB of Image (0x1000-0x3fff), the input of crc32",
    ]);
  });
});

test("sleep passes virtual time only", async () => {
  const session = createSession();
  await session.run("sleep 3600.25");
  expect(session.shell.clock.now).toBe(3600.25e9);
});

test.each(["reset", "poweroff"])("%s ends the script", async (command) => {
  const session = createSession();
  expect(await session.run(`${command}; echo after`)).not.toContain("after");
  expect(session.ending.outcome).toBe(command);
});
