import { encodeUtf8 } from "@dryboot/bytes";
import type { Facts, Guesser } from "../facts.ts";
import { typedCommand } from "./log-lines.ts";

const ASSIGNMENT = /^([\w.#+:@/-]+)=/;
const SUMMARY = /^Environment size: (\d+)\/(\d+) bytes/;
/** No terminal is narrower. */
const NARROWEST = 60;

const nameIn = (line: string) => ASSIGNMENT.exec(line)?.[1];

/** The width at which a terminal broke long lines, if one did. */
function wrapWidth(lines: readonly string[]): number | undefined {
  const width = lines.reduce((most, { length }) => Math.max(most, length), 0);
  const broken = (line: string, i: number) =>
    line.length === width && !line.endsWith("\\") && !nameIn(lines[i + 1] ?? "a=");
  return width >= NARROWEST && lines.some(broken) ? width : undefined;
}

/** Joins what belongs to one variable. `printenv` sorts names, which tells `root=` at a break from a new variable. */
function entriesIn(lines: readonly string[]): string[] {
  const width = wrapWidth(lines) ?? Infinity;
  const entries: string[] = [];
  let previous = "";
  for (const [i, line] of lines.entries()) {
    const [name, last = ""] = [nameIn(line), entries.at(-1)];
    const full = previous.length >= width - 1;
    const next =
      full && lines.slice(i + 1, i + 50).find((later, k) => nameIn(later) && (lines[i + k]?.length ?? 0) < width - 1);
    const inOrder = name !== undefined && name > (nameIn(last) ?? "") && (!next || name < (nameIn(next) ?? ""));
    // A terminal drops the blank that falls in its last column.
    if (full && !inOrder) entries[entries.length - 1] = `${last}${" ".repeat(width - previous.length)}${line}`;
    else if (/(?<!\\)(\\\\)*\\$/.test(previous)) entries[entries.length - 1] = `${last}\n${line}`;
    else if (name !== undefined) entries.push(line);
    previous = line;
  }
  return entries;
}

/** What `printenv` counts: each line with its end. It adds one for a NUL. */
const printedSize = (entries: readonly string[]) =>
  entries.reduce((sum, entry) => sum + encodeUtf8(entry).length + 1, 0);

/** The output of the `printenv` to use: one that follows `env default -a`, or else the first that is whole. */
function chooseBlock(lines: readonly string[]) {
  const blocks: { lines: string[]; summary?: RegExpExecArray; isDefault: boolean }[] = [];
  let [current, isDefault, asked] = [[] as string[], false, false];
  let prompt: string | undefined;
  const close = (summary?: RegExpExecArray) => {
    const filled = current.filter((line) => line.trim() !== "");
    const bare = prompt === undefined && filled.filter(nameIn).length > filled.length * 0.8;
    if (summary || asked || bare) blocks.push({ lines: filled, summary, isDefault });
    [current, asked] = [[], false];
  };
  for (const line of lines) {
    const [typed, summary] = [typedCommand(line), SUMMARY.exec(line)];
    if (summary) close(summary);
    else if (typed || (prompt !== undefined && line.startsWith(prompt))) {
      prompt = typed?.prompt.trimEnd() ?? prompt;
      close();
      asked = typed?.command === "printenv";
      isDefault ||= /^env default.*a/.test(typed?.command ?? "");
    } else current.push(line);
  }
  close();
  const whole = blocks.filter(({ summary }) => summary);
  return whole.find((block) => block.isDefault) ?? whole[0] ?? blocks[0];
}

/** The variables that a log prints, checked against the count of bytes that follows them. */
export function readPrintenv(lines: readonly string[], guess: Guesser): Facts {
  const block = chooseBlock(lines);
  if (!block) return {};
  const [, used, room] = block.summary?.map(Number) ?? [];
  // A blank at the end of a value may be the board's own, or an editor's.
  const padding = block.lines.reduce((least, line) => Math.min(least, line.length - line.trimEnd().length), Infinity);
  const unpadded = entriesIn(block.lines.map((line) => line.slice(0, line.length - padding)));
  const trimmed = entriesIn(block.lines.map((line) => line.trimEnd()));
  const exact = [unpadded, trimmed].find((entries) => printedSize(entries) + 1 === used);
  const entries = exact ?? unpadded;
  if (entries.length === 0) return {};
  if (used === undefined) {
    guess("environment.defaults", 'The log has no "Environment size" line, so the list of variables may be cut short.');
  } else if (!exact) {
    const counts = `The variables in the log make ${printedSize(entries) + 1} bytes, but U-Boot counted ${used}`;
    guess(
      "environment.defaults",
      `${counts}. Look for lines that the terminal cut, or for blanks lost from their ends.`,
    );
  }
  const variables = new Map(
    entries.map((entry) => {
      const name = nameIn(entry) ?? "";
      return [name, entry.slice(name.length + 1).replace(/\\([\\\n])/g, "$1")];
    }),
  );
  // The room excludes the CRC, and the flag byte of a redundant environment. A whole size is even.
  const redundant = room === undefined ? undefined : room % 2 === 1;
  const environmentSize = room === undefined ? undefined : room + (redundant ? 5 : 4);
  return { [block.isDefault ? "defaults" : "printed"]: variables, environmentSize, redundant };
}
