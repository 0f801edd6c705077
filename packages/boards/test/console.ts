import { ScriptedTerminal } from "@dryboot/ucmd-core";
import { expect } from "vitest";
import { parseBoard } from "../src/file.ts";
import { Board, type BoardOptions, runConsole, runScript } from "../src/index.ts";

/** A built-in board with the keys of a board file laid over it. */
export const boardFrom = (name: string, yaml = "", options: BoardOptions = {}) =>
  new Board(parseBoard(new TextEncoder().encode(`version: 1\nextends: ${name}\n${yaml}`), `${name}.yaml`), options);

export const run = (board: Board, text: string, input?: string[]) =>
  runScript(board, { name: "test", text }, { input });

/** What a serial log of these lines shows, without the blanks at line ends. */
export async function typeLines(board: Board, lines: readonly string[]): Promise<string> {
  let log = "";
  await runConsole(board, new ScriptedTerminal((text) => (log += text), lines), { quiet: true });
  return log.replace(/=> $/, "").replace(/ +$/gm, "").trimEnd();
}

/** Types the lines of a transcript that start with a prompt, and expects the whole of it back. */
export async function expectTranscript(board: Board, transcript: string): Promise<void> {
  const indent = /^\n( *)/.exec(transcript)?.[1] ?? "";
  const wanted = transcript.replaceAll(`\n${indent}`, "\n").trim();
  const lines = [...wanted.matchAll(/^=>(?: (.*))?$/gm)].map(([, line = ""]) => line);
  expect(await typeLines(board, lines)).toBe(wanted);
}
