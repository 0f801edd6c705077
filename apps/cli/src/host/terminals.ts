import { isatty } from "node:tty";
import { decodeTextFile, encodeUtf8 } from "@dryboot/bytes";
import { LiveTerminal, ScriptedTerminal, type Terminal } from "@dryboot/ucmd-core";
import { writeConsole, writeError } from "./output.ts";

/** A terminal for the board, and the way to give back what it took of the host. */
export interface HostTerminal {
  readonly terminal: Terminal;
  close(): void;
}

/** Ctrl-] leaves, as in telnet: Ctrl-C and Ctrl-D belong to the board. */
const LEAVE = "\x1d";

/** The lines of standard input as byte strings, each as soon as it is whole. */
export async function* inputLines(): AsyncGenerator<string> {
  let rest = "";
  let first = true;
  for await (const chunk of process.stdin) {
    rest += (chunk as Buffer).toString("latin1");
    // UTF-16 cannot be split before it is decoded.
    if (first && /^(\xff\xfe|\xfe\xff|[^\0]\0|\0[^\0])/.test(rest)) continue;
    if (first) rest = rest.replace(/^\xef\xbb\xbf/, "");
    first = false;
    const lines = rest.split(/\r*\n|\r(?=[^\r\n])/);
    rest = lines.pop() ?? "";
    yield* lines;
  }
  if (first) rest = encodeUtf8(decodeTextFile(Buffer.from(rest, "latin1"), "standard input").text);
  if (rest !== "") yield* rest.replace(/[\r\n]$/, "").split("\n");
}

function keyboard(): HostTerminal {
  const terminal = new LiveTerminal(writeConsole);
  const onKeys = (keys: Buffer) => {
    const text = keys.toString("latin1");
    const [typed = "", after] = terminal.binary ? [text] : text.split(LEAVE);
    terminal.type(typed);
    if (after !== undefined) terminal.end();
  };
  writeError("Press Ctrl-] to leave.\n");
  process.stdin
    .setRawMode(true)
    .on("data", onKeys)
    .on("end", () => terminal.end());
  return { terminal, close: () => process.stdin.setRawMode(false).off("data", onKeys).pause() };
}

/** Standard input and output as a serial line: key by key at a terminal, or a line at a time from a pipe. */
export function standardTerminal(write = writeConsole): HostTerminal {
  if (isatty(0) && write === writeConsole) return keyboard();
  const lines = inputLines();
  return { terminal: new ScriptedTerminal(write, lines), close: () => void lines.return(undefined) };
}
