import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createSession, parseScript } from "../index.ts";

const run = (script, version = "2026.07") => createSession({ board: { version } }).run(script);

describe("hush is not POSIX", () => {
  test.each([
    ["false && echo a || echo b; echo end", "end\n"],
    ["test $unset = x && echo true", "true\n"],
    ['setenv l "a b"; for s in "${l}"; do echo [$s]; done', "[a]\n[b]\n"],
    ["setenv s x; for s in 1 2; do echo $s; done", "x\nx\n"],
    ["setenv n 10; setexpr n $n - 1; test $n -gt 0 || echo dead", "dead\n"],
    ["echo 'a\\b' \"c\\d\"", "ab c\\d\n"],
    ["setenv v 'a #b'; echo $v c", "a\n"],
    ["if false; then echo a; fi; echo $?", "1\n"],
    ["setenv e 'if true; then exit 5; fi; echo no'; run e; echo $?", "0\n"],
    ["setenv n 4; exit $n; echo on $?", "on 4\n"],
    ["setenv IFS ', '; setenv v a,b; echo $v", "a b\n\n"],
  ])("%s", async (script, printed) => expect(await run(script)).toBe(printed));
});

describe("the versions differ", () => {
  test.each([
    ["exit; echo on", "", "on\n"],
    ["test abc; echo $?", "0\n", "1\n"],
    ["test -z $unset; echo $?", "0\n", "1\n"],
    ["v=1; v=; echo [$v]", "[]\n", "[1]\n"],
    ["setexpr v gsub [a-c] _ a-b; echo $v", "_-_\n", "v=__b\n__b\n"],
  ])("%s", async (script, today, old) =>
    expect([await run(script), await run(script, "2023.01")]).toEqual([today, old]),
  );
});

describe("a runaway ends", () => {
  test.each(
    [
      ["while true; do true; done", "hang"],
      ["while true; do sleep 1; echo waiting; done", "hang"],
      ["while true; do mw.b 0 1 1000000; done", "hang"],
      ["setenv a x; while true; do setenv a $a$a; done", "hang"],
      ["setexpr a gsub 'x*' '' abc", "hang"],
      ["setenv r 'run r'; run r", "crash"],
      ["setenv bootcmd boot; boot", "crash"],
      [`${"if true; then ".repeat(5000)}true${"; fi".repeat(5000)}`, "crash"],
    ].map((row) => [row[0].slice(0, 60), ...row]),
  )("%s", async (_, script, outcome) => {
    const session = createSession({ maxSteps: 100_000 });
    await session.run(script);
    expect([session.ending.outcome, session.findings.map(({ code }) => code)]).toEqual([outcome, ["runaway"]]);
  });
});

describe("findings name the line", () => {
  test("of the script that ran the variable", async () => {
    const session = createSession();
    await session.run("setenv go 'setnev a 1'\n\nif true; then\n  run go\nfi\nmd 20000000");
    expect(session.findings).toMatchObject([
      { code: "unknown-command", file: "script", line: 4, fix: "Did you mean `setenv`?" },
      { code: "cpu-exception", line: 6 },
    ]);
  });

  test("of an `if` that is never closed", async () => {
    const session = createSession();
    expect(await session.run("echo a\nif true; then\necho b\n")).toBe("a\nsyntax error\n");
    expect(session.findings).toMatchObject([{ line: 2, message: "`if` is never closed by `fi`" }]);
  });
});

describe("the parser", () => {
  const piece = fc.constantFrom(
    ..."if then elif else fi for in do done while echo a $a ${a} ${ ' \" \\ ; && || | # a=1".split(" "),
    "\n",
    " ",
    " ",
    " ",
  );
  const text = fc.array(piece, { maxLength: 40 }).map((pieces) => pieces.join(""));

  test("gives each word its place in the text", () => {
    const words = (steps = []) =>
      steps.flatMap(({ command }) => command?.words ?? command?.clauses.flatMap((clause) => words(clause.steps)) ?? []);
    fc.assert(
      fc.property(text, (script) => {
        for (const { start, end } of parseScript(script).flatMap(({ steps }) => words(steps))) {
          const before = script.slice(0, start.offset).split("\n");
          expect([start.line, start.column]).toEqual([before.length, before.at(-1).length + 1]);
          expect(end).toBeGreaterThan(start.offset);
        }
      }),
      { numRuns: 500 },
    );
  });

  test("any text runs to an ending", async () => {
    await fc.assert(
      fc.asyncProperty(text, async (script) => {
        const session = createSession({ maxSteps: 10_000 });
        await session.run(script);
        expect(["prompt", "hang"]).toContain(session.ending.outcome);
      }),
      { numRuns: 500 },
    );
  });
});
