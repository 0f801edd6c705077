import { type Command, dataWidth, FAILURE, type Status, SUCCESS, USAGE } from "../command.ts";
import { toWord } from "../numbers.ts";
import { compileRegex, type Regex } from "../regex/index.ts";
import type { Shell } from "../shell.ts";
import { numberOperand } from "./conditions.ts";
import { formatString } from "./printf.ts";

const OPERATORS = new Map<string, (a: bigint, b: bigint) => bigint>([
  ["+", (a, b) => a + b],
  ["-", (a, b) => a - b],
  ["*", (a, b) => a * b],
  ["/", (a, b) => a / b],
  ["%", (a, b) => a % b],
  ["&", (a, b) => a & b],
  ["|", (a, b) => a | b],
  ["^", (a, b) => a ^ b],
]);

const SUBSTITUTION_BUFFER = 16384;

const store = (shell: Shell, name: string, value: string): Status => (shell.env.set(name, value) ? SUCCESS : FAILURE);

function fail(shell: Shell, message: string): Status {
  shell.print(message);
  return FAILURE;
}

function arithmetic(shell: Shell, operator: string, a: bigint, b: bigint): bigint | undefined {
  if (b !== 0n || (operator !== "/" && operator !== "%")) return OPERATORS.get(operator)?.(a, b);
  // Division by zero gives whatever the processor gives.
  switch (shell.board.architecture) {
    case "sandbox":
    case "x86":
      return shell.crash("`setexpr` divides by zero");
    case "riscv64":
      return operator === "/" ? -1n : a;
    default:
      return operator === "/" ? 0n : a;
  }
}

/** The new text; nothing if there was no match; "overflow" if it outgrew U-Boot's buffer. */
function replaceMatches(shell: Shell, regex: Regex, text: string, replacement: string, all: boolean) {
  let done = "";
  let rest = text;
  let groups = regex.match(rest);
  if (!groups) return undefined;
  for (; groups; groups = all ? regex.match(rest) : undefined) {
    shell.budget.spend(1 + rest.length / 64);
    // References are filled in up to the first empty group, and the match is found again by its text.
    let filled = replacement;
    for (let i = 0; i < 10 && groups[i]; i++) filled = filled.split(`\\${i}`).join(groups[i]);
    const [matched = ""] = groups;
    const at = rest.indexOf(matched);
    done += rest.slice(0, at) + filled;
    rest = rest.slice(at + matched.length);
    if (done.length + rest.length > SUBSTITUTION_BUFFER) return { overflow: true, text: "" };
  }
  return { overflow: false, text: done + rest };
}

function substitute(
  shell: Shell,
  [, name = "", mode, pattern = "", replacement = "", given]: readonly string[],
): Status {
  const regex = compileRegex(shell, pattern);
  if (typeof regex === "string") return fail(shell, `Error compiling regex: ${regex}\n`);
  const text = given ?? shell.env.get(name);
  if (text === undefined) return fail(shell, `## Error: variable "${name}" not defined\n`);
  if (text.length >= SUBSTITUTION_BUFFER) {
    return fail(shell, `## error: subst buffer overflow: have ${SUBSTITUTION_BUFFER}, need ${text.length + 1}\n`);
  }
  const result = replaceMatches(shell, regex, text, replacement, mode === "gsub");
  if (result?.overflow) return fail(shell, "## error: substitution buffer overflow\n");
  if (!shell.has("quiet-substitution")) {
    if (!result) return fail(shell, `${text}: No match\n`);
    shell.print(`${name}=${result.text}\n`);
  }
  return store(shell, name, result?.text ?? text);
}

const refusesString = (shell: Shell, text: string) => !text.startsWith("*") && !shell.has("setexpr-string-literals");

function joinStrings(shell: Shell, [, name = "", first = "", operator, second]: readonly string[]): Status {
  const read = (text: string) =>
    text.startsWith("*") ? shell.memory.readString(shell.parseAddress(text.slice(1))) : text;
  if (second === undefined) return store(shell, name, read(first));
  if (refusesString(shell, second)) return FAILURE;
  if (operator !== "+") return fail(shell, "invalid op\n");
  return shell.env.set(name, read(first) + read(second)) ? SUCCESS : fail(shell, "Could not set var\n");
}

export const setexpr: Command = {
  name: "setexpr",
  maxArgs: 8,
  usage: "set a variable to the result of a calculation",
  help: `[.b, .w, .l, .q, .s] name [*]a [operator [*]b]
    hexadecimal arithmetic with + - * / % & | ^; * before an operand reads memory; .s joins strings with +
setexpr name fmt format [value ...]
    format as printf does
setexpr name sub|gsub pattern replacement [text]
    replace the first match, or every match, in the text or in the variable`,
  run(shell, argv) {
    // By index, since unpacking through an iterator shows in the time of a loop.
    const { 0: typed, 1: name = "", 2: first, 3: operator = "", 4: second = "" } = argv;
    if (first === undefined) return USAGE;
    const width = dataWidth(shell, typed) ?? (shell.board.wordBits === 64 ? 8 : 4);
    if (width === "string" && refusesString(shell, first)) return FAILURE;
    if (first === "fmt") {
      if (argv.length === 3) return USAGE;
      const result = formatString(operator, argv.slice(4));
      return "text" in result ? store(shell, name, result.text) : fail(shell, result.message);
    }
    if (argv.length === 4 || argv.length > 6) return USAGE;
    if (argv.length > 3 && (first === "sub" || first === "gsub")) return substitute(shell, argv);
    const alone = argv.length === 3;
    if (!alone && (argv.length !== 5 || operator.length !== 1)) return USAGE;

    if (width === "string") return joinStrings(shell, argv);
    const a = numberOperand(shell, first, width);
    if (alone) return shell.env.setHex(name, a) ? SUCCESS : FAILURE;
    const result = arithmetic(shell, operator, a, numberOperand(shell, second, width));
    if (result === undefined) return fail(shell, "invalid op\n");
    shell.env.setHex(name, toWord(shell.board.wordBits, result));
    return SUCCESS;
  },
};
