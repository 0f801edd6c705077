import { LiveTerminal } from "@dryboot/ucmd-core";
import { expect, test } from "vitest";
import { boardFrom, run, typeLines } from "../../../test/console.ts";
import { boot } from "../../index.ts";

const variables = {
  bootmenu_0: "Boot 1. kernel=echo first",
  bootmenu_1: "Boot 2. kernel=setenv a b=c; echo second",
  bootmenu_2: "Reset board=reset",
  bootmenu_3: "U-Boot boot order=boot",
};
const board = (more = {}, uboot = undefined, yaml = "") =>
  boardFrom("sandbox", yaml, { variables: { ...variables, ...more }, uboot });
const CLOSED = "\x1b[?25h\x1b[2J\x1b[1;1H";
const afterMenu = (text: string) => text.split(CLOSED).at(-1);

/** The rows that hold text when the countdown first shows, with the highlight as brackets. */
function firstScreen(text: string): string[] {
  const rows: string[] = [];
  const drawn = text.replaceAll("\x1b[7m", "[").replaceAll("\x1b[0m", "]");
  for (const [, row, words] of drawn.matchAll(/\x1b\[(\d+);[37]H([^\x1b]*)/g)) rows[Number(row)] ??= words.trim();
  return rows.filter(Boolean);
}

/** Runs a command on a live terminal, typing each burst of keys when the one before has been taken. */
async function live(command: string, bursts: string[], uboot = undefined): Promise<string> {
  let text = "";
  const terminal = new LiveTerminal((more) => (text += more));
  const read = terminal.read.bind(terminal);
  terminal.read = async (timeout) => {
    const byte = await read(0);
    if (byte !== undefined || timeout < 1e9) return byte;
    terminal.type(bursts.shift());
    return read(0);
  };
  const { shell, start } = await board({}, uboot).powerOn({ terminal });
  await shell.attempt(() => start({ quiet: true }).then(() => shell.runScript(command)));
  return text;
}

test("today's menu numbers its entries and ends in Exit; 2023.01's ends in the console", async () => {
  expect(firstScreen((await run(board(), "bootmenu 20")).console)).toEqual([
    "*** U-Boot Boot Menu ***",
    "[1. Boot 1. kernel]",
    "2. Boot 2. kernel",
    "3. Reset board",
    "4. U-Boot boot order",
    "0. Exit",
    "Hit any key to stop autoboot: 20",
    "Press UP/DOWN to move, ENTER to select, ESC to quit",
  ]);
  expect(firstScreen((await run(board({}, "2023.01"), "bootmenu 20")).console).slice(1, 6)).toEqual([
    "[Boot 1. kernel]",
    "Boot 2. kernel",
    "Reset board",
    "U-Boot boot order",
    "U-Boot console",
  ]);
});

test("the default entry starts when the delay is over, and the argument overrides $bootmenu_delay", async () => {
  const menu = board({ bootmenu_default: "1", bootmenu_delay: "7" });
  const { console, env } = await run(menu, "bootmenu");
  expect([console.match(/autoboot: \d/g).length, afterMenu(console), env.a]).toEqual([7, "second\n", "b=c"]);
  expect((await run(menu, "bootmenu 0")).console).toBe("first\n");
  expect((await run(board(), "bootmenu")).console).toContain("autoboot: 2 ");
});

test.each([
  [["\r"], "first\n"],
  [["\x1b[B", "\r"], "second\n"],
  [[" ", "\x1b[B", "\x1b[B", "\x1b[A", "\x1b[A", "\x1b[A", "\r"], "first\n"],
  [["z", "2"], "second\n"],
  [["0"], ""],
  [["\x1b"], ""],
  [["\x03"], ""],
])("the keys %j run %j", async (keys, output) => {
  expect(afterMenu(await live("bootmenu 5", keys))).toBe(output);
});

test("2023.01 has no shortcuts", async () => {
  expect(afterMenu(await live("bootmenu 5", ["2", "\r"], "2023.01"))).toBe("first\n");
});

test("a menu with no delay waits, and takes a scripted line as a key", async () => {
  expect(afterMenu(await typeLines(board(), ["bootmenu -1", "2", "echo next"]))).toBe("second\n=> echo next\nnext");
  expect(await run(board(), "bootmenu -1")).toMatchObject({ outcome: "prompt", status: 1 });
});

test("faults in the entries are told, and are no failure", async () => {
  expect(await run(board({ bootmenu_0: "" }), "bootmenu 0")).toMatchObject({
    console: "bootmenu option 0 was not found\n",
    status: 0,
  });
  expect((await run(board({ bootmenu_1: "oops", bootmenu_default: "2" }), "bootmenu 1")).console).toContain(
    "Invalid bootmenu entry: oops\nactive menuitem (2) is outside menu (0..1)\n",
  );
});

test("a board built to show the menu never runs bootcmd by itself", async () => {
  const [report] = await boot(board({ bootcmd: "echo bootcmd" }, undefined, "bootMenu: true"));
  expect(afterMenu(report.console)).toBe("first\n");
});

test.each([
  [["b", "B", "\x02", "x"], "62 \n42 \n02 \n"],
  [["\x1bOP", "\x1b[H", "\x1b[3~", "\x7f", "X"], "1b 4f 50 \n1b 5b 48 \n1b 5b 33 7e \n7f \n"],
])("`conitrace` shows %j a key to a line", async (keys, lines) => {
  const wanted = `Waiting for your input\nTo terminate type 'x'\n${lines}`;
  expect(await live("conitrace", [...keys])).toBe(wanted);
  expect((await run(board(), "conitrace", keys)).console).toBe(wanted);
});
