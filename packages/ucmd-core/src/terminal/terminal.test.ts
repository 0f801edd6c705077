import { AddressSpace, Clock } from "@dryboot/register-bus";
import { expect, test } from "vitest";
import { createSession, generalCommands, LiveTerminal, Shell } from "../index.ts";

const lastOutput = async (...lines) => (await createSession().type(...lines)).trimEnd().split("\n").at(-1);

test.each([
  ["backspace", ["echo ax\x7fb"], "ab"],
  ["arrows and insertion", ["echo ac\x1b[Db"], "abc"],
  ["Home and Delete", ["xecho a\x1b[H\x1b[3~"], "a"],
  ["Ctrl-W and Ctrl-K", ["echo a bad\x17bc\x02\x0b"], "a b"],
  ["history", ["echo one", "echo two", "\x1b[A\x1b[A!"], "one!"],
  ["Tab on a command, a sub-command and a variable", ["setenv colour red", "env pri\tcol\t"], "colour=red"],
  ["Tab on a reference", ["setenv colour red", "ec\t${co\t"], "red"],
])("editing: %s", async (_, lines, printed) => expect(await lastOutput(...lines)).toBe(printed));

test("Tab lists the choices when there is nothing to add", async () => {
  expect(await createSession().type("sete\t\x15")).toContain("\n  setenv setexpr\n=> sete");
});

test("an open construct asks for more, and Ctrl-C drops it", async () => {
  expect(await createSession().type("if true", "then echo a", "fi", "for a in b", "\x03echo c")).toBe(
    "=> if true\n> then echo a\n> fi\na\n=> for a in b\n> <INTERRUPT>\n=> echo c\nc\n",
  );
});

test("askenv keeps as many characters as it is told", async () => {
  expect(await createSession().type("askenv v Which one: 3; echo $v", "12345")).toContain("Which one: 12345\n123\n");
});

test("on a live terminal, Ctrl-C ends an endless loop", async () => {
  let printed = "";
  const terminal = new LiveTerminal((text) => {
    printed += text;
    if (text === "in\n") setTimeout(() => terminal.type("\x03echo $?\r"), 5);
    if (text === "1\n") terminal.end();
  });
  const bus = new AddressSpace({ addressBits: 32, byteOrder: "little" });
  const shell = new Shell({ board: createSession().shell.board, bus, clock: new Clock(), terminal });
  shell.commands.add(...generalCommands(shell));
  terminal.type("echo in; while true; do true; done\r");
  expect(await shell.attempt(() => shell.prompt())).toEqual({ outcome: "prompt", status: 0 });
  expect(printed).toMatch(/in\n=> echo \$\?\n1\n=> $/);
});
