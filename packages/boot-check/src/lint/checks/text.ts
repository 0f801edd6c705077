import { decodeUtf8 } from "@dryboot/bytes";
import type { Finding } from "@dryboot/register-bus";
import type { SimpleCommand, Statement, Step, Word } from "@dryboot/ucmd-core";
import { literal } from "../call.ts";
import { andOr, openQuote, syntax, typographic } from "../rules.ts";

type Tell = (finding: Finding, offset: number) => void;

const CANNOT_FAIL = new Set(["echo", "setenv", "true"]);

const nameOf = ({ command }: Step) => (command?.kind === "simple" ? literal(command.words[0]) : undefined);

function checkChains(steps: readonly Step[], tell: Tell): void {
  /** The first command of this chain whose failure skips the rest of it. */
  let guard: Step | undefined;
  for (const [i, step] of steps.entries()) {
    if (step.operator !== ";" && step.command && !steps[i + 1]?.command) {
      const message = `The line ends after \`${step.operator}\`, so the next line runs whatever comes of this one`;
      tell(andOr(message, "Keep the chain on one line, or use `if`."), step.command.start.offset);
    }
    if (step.operator === "&&" && step.command && !CANNOT_FAIL.has(nameOf(step) ?? "")) guard ??= step;
    if (step.operator === "||" && guard?.command) {
      const name = nameOf(guard);
      tell(
        andOr(`When ${name ? `\`${name}\`` : "the first command"} fails, the command after \`||\` is skipped too`),
        guard.command.start.offset,
      );
    }
    if (step.operator !== "&&") guard = undefined;
  }
}

/** What is wrong with a word as it was typed, and where. */
function faultOf(text: string, word: Word, command: string | undefined): [Finding, number] | undefined {
  let doubleQuote: number | undefined;
  let bare = "";
  for (let at = word.start.offset; at < word.end; at++) {
    const char = text.charAt(at);
    if (char === "\\") at++;
    else if (char === '"') doubleQuote = doubleQuote === undefined ? at : undefined;
    else if (char === "'") {
      const close = text.indexOf("'", at + 1);
      const inside = text.slice(at + 1, close);
      const inProse = /^[a-z]'[a-z]/i.test(text.slice(at - 1, at + 2));
      const swallows =
        doubleQuote === undefined
          ? inProse && /[\n;]/.test(inside)
          : inside.split('"').length % 2 === 0 || (inProse && inside.includes('"'));
      if (swallows)
        return [openQuote("This apostrophe opens a quote, which swallows the commands up to the next one"), at];
      at = close < 0 ? word.end : close;
    } else if (char === "\n" && doubleQuote !== undefined && command !== "setenv" && command !== "env") {
      return [
        openQuote("This double quote is not closed on its line, so it swallows the lines that follow"),
        doubleQuote,
      ];
    } else if (doubleQuote === undefined) bare += char;
  }
  const [found] = /^[“”„‘’]|[“”]|^[–—−](?=\w)|\u00a0/.exec(decodeUtf8(bare)) ?? [];
  if (found === undefined || (found === "\u00a0" && command === "echo")) return undefined;
  const what =
    found === "\u00a0"
      ? "A no-break space does not separate words"
      : `${found} is not ${/[–—−]/.test(found) ? "a minus sign" : "a quote"} to U-Boot`;
  return [typographic(what), word.start.offset];
}

function checkSteps(text: string, steps: readonly Step[], tell: Tell): void {
  // Nesting is followed with a list, as a hostile script could nest deeper than the host's stack.
  const pending = [steps];
  for (let next = pending.pop(); next; next = pending.pop()) {
    checkChains(next, tell);
    for (const { command } of next) {
      if (command?.kind === "simple") checkCommand(text, command, tell);
      else if (command) pending.push(...command.clauses.map((clause) => clause.steps));
    }
  }
}

function checkCommand(text: string, { words }: SimpleCommand, tell: Tell): void {
  const name = literal(words[0]);
  for (const word of words) {
    const fault = faultOf(text, word, name?.includes("=") ? "setenv" : name);
    if (fault) tell(...fault);
  }
}

/** The faults that show in the text alone. Returns whether all of it can be followed. */
export function checkText(text: string, statements: readonly Statement[], tell: Tell): boolean {
  let sound = true;
  const once: Tell = (finding, offset) => {
    // After a stray quote or keyword, all that follows is misread, and more findings would only be noise.
    if (sound) tell(finding, offset);
    if (finding.code === openQuote.code || finding.code === syntax.code) sound = false;
  };
  for (const statement of statements) {
    checkSteps(text, statement.steps ?? [], once);
    const [problem] = statement.problems;
    if (statement.openQuote && !problem?.message.includes("apostrophe")) {
      once(
        openQuote("This double quote is never closed, so it swallows the rest"),
        firstOddQuote(text, statement.openQuote.offset),
      );
    } else if (problem) {
      const message = problem.message.replace(/^[a-z]/, (letter) => letter.toUpperCase());
      once((problem.message.includes("apostrophe") ? openQuote : syntax)(message), problem.at.offset);
    }
  }
  return sound;
}

/** Quotes pair up across lines, so the one left over is seldom the one at fault. The first line with an odd number is. */
function firstOddQuote(text: string, leftOver: number): number {
  for (const { 0: line, index } of text.slice(0, leftOver).matchAll(/^(?:.*\\\n)*.*\n/gm)) {
    if (!/^\s*#/.test(line) && line.replace(/\\./gs, "").split('"').length % 2 === 0)
      return index + line.lastIndexOf('"');
  }
  return leftOver;
}
