import { MILLISECOND } from "@dryboot/register-bus";
import { createSession, SUCCESS } from "@dryboot/ucmd-core";
import { expect, test } from "vitest";
import { profileOf, textOf } from "../../test/traces.ts";
import { buildCallTree, writeFoldedStacks } from "../index.ts";
import { BootStages, bootstageCommand, ScriptTracer, traceCommand } from "./index.ts";

function tracedBoard(board = {}, options = {}) {
  const load = {
    name: "load",
    usage: "read three sectors",
    run({ clock }) {
      for (let i = 0; i < 3; i++) clock.advance(MILLISECOND, "mmc_read");
      clock.advance(5000);
      return SUCCESS;
    },
  };
  const session = createSession({ board, commands: [load] });
  const tracer = new ScriptTracer(session.shell, options);
  session.shell.commands.add(traceCommand(tracer.collector, { bufferAddress: 0xf00_0000 }));
  const stacks = () => {
    const profile = profileOf(tracer.collector.listCalls().bytes, {}, tracer.symbols);
    const text = textOf((sink) => writeFoldedStacks(buildCallTree(profile), "timing", sink));
    expect(profile.warnings).toEqual([]);
    return text.split("\n").filter((line) => !/ 1$|^$/.test(line));
  };
  return { session, tracer, stacks };
}

test.each([{}, { version: "2023.01" }, { architecture: "powerpc", wordBits: 32, version: "2023.01" }])(
  "variables, commands and driver operations are traced on %o",
  async (board) => {
    const { session, stacks } = tracedBoard(board);
    await session.run("setenv go 'load mmc 0 0 \"a;b c\"; sleep 2; reset'; run go");
    expect(stacks()).toEqual([
      "script;$go;load:a_b_c 5",
      "script;$go;load:a_b_c;mmc_read 3000",
      "script;$go;sleep 2000000",
    ]);
  },
);

test("a pause leaves out what runs until the resume", async () => {
  const { session, stacks } = tracedBoard();
  await session.run("sleep 1; trace pause; load; trace resume");
  expect(stacks()).toEqual(["script;sleep 1000000", "script;trace 3005"]);
});

test("names beyond the limit share one", async () => {
  const { session, tracer, stacks } = tracedBoard();
  await session.run("setenv i 0; while itest $i < 1010; do load mmc 0 0 $i; setexpr i $i + 1; done");
  expect([tracer.symbols.length, stacks().at(-1)]).toEqual([
    4098,
    expect.stringMatching(/^script;\(others\);mmc_read /),
  ]);
});

test("stats counts what overflowed, and wipe starts again", async () => {
  const { session } = tracedBoard({}, { size: 0x8068 + 24 });
  expect(await session.run("true; true; trace stats; trace wipe")).toBe(`          4,097 function sites
              4 function calls
              0 untracked function calls
              2 traced function calls (4 dropped due to overflow)
              1 maximum observed call depth
             15 call depth limit
              0 calls not traced due to depth
              2 max function calls

trace buffer f000000 call records f008068
trace: initialized, enabled
`);
});

test("lists follow each other in the buffer that the variables describe", async () => {
  const { session } = tracedBoard();
  expect(await session.run("trace funclist 10000 90; trace calls; trace c; echo $profbase $profsize $profoffset")).toBe(
    `Function trace dumped to 00010000, size 0x30
Call list dumped to 00010030, size 0x50
Error: truncated (0x68 bytes needed)
Call list dumped to 00010080, size 0x10
10000 90 90
`,
  );
});

test("bootstage reports when each stage was first reached", async () => {
  const session = createSession({ commands: [{ name: "bootm", usage: "", run: () => SUCCESS }] });
  const stages = new BootStages(session.shell.clock);
  session.shell.watchers.push(stages);
  session.shell.commands.add(bootstageCommand(stages));
  expect(
    await session.run("sleep 2; bootm; sleep 1; bootm; bootstage report"),
  ).toBe(`Timer summary in microseconds (2 records):
       Mark    Elapsed  Stage
          0          0  reset
  2,000,000  2,000,000  bootm_start

Accumulated time:
`);
});
