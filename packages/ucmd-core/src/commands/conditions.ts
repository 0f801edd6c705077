import { type Command, type DataWidth, dataWidth, FAILURE, type Status, SUCCESS, USAGE } from "../command.ts";
import { parseSigned, scanNumber, toWord } from "../numbers.ts";
import { compileRegex } from "../regex/index.ts";
import type { Shell } from "../shell.ts";
import type { Volumes } from "../volume.ts";

type Relation = <T extends string | bigint>(a: T, b: T) => boolean;

const equal: Relation = (a, b) => a === b;
const unequal: Relation = (a, b) => a !== b;
const less: Relation = (a, b) => a < b;
const greater: Relation = (a, b) => a > b;
const atMost: Relation = (a, b) => a <= b;
const atLeast: Relation = (a, b) => a >= b;

const ON_STRINGS = new Map(Object.entries({ "=": equal, "!=": unequal, "<": less, ">": greater }));
const ON_NUMBERS = new Map(
  Object.entries({ "-eq": equal, "-ne": unequal, "-lt": less, "-gt": greater, "-le": atMost, "-ge": atLeast }),
);
const ITEST = new Map([
  ...ON_NUMBERS,
  ...Object.entries({
    "==": equal,
    "!=": unequal,
    "<>": unequal,
    "<": less,
    ">": greater,
    "<=": atMost,
    ">=": atLeast,
  }),
]);

const statusOf = (holds: boolean) => (holds ? SUCCESS : FAILURE);

const long = (shell: Shell, text: string) => BigInt.asIntN(shell.board.wordBits, parseSigned(text, 0));

function matches(shell: Shell, text: string, pattern: string): boolean {
  const regex = compileRegex(shell, pattern);
  if (typeof regex === "string") shell.print(`Error compiling regex: ${regex}\n`);
  return typeof regex !== "string" && regex.match(text) !== undefined;
}

/** The state of `test` between terms. It reads left to right, with no precedence and no short circuit. */
interface Expression {
  at: number;
  value: boolean;
  negate: boolean;
  join?: "-a" | "-o";
}

function take(expression: Expression, term: boolean, words: number): void {
  const { value, negate, join } = expression;
  expression.value = join === "-a" ? value && term !== negate : (join === "-o" && value) || term !== negate;
  expression.negate = false;
  expression.join = undefined;
  expression.at += words;
}

/** Whatever `test` cannot make sense of is true, which is why `test $unset = x` succeeds. */
function evaluate(
  shell: Shell,
  words: readonly string[],
  expression: Expression,
  volumes?: Volumes,
): Status | Promise<Status> {
  while (expression.at < words.length) {
    const { at } = expression;
    const first = words[at] ?? "";
    const second = words[at + 1];
    const third = words[at + 2];
    const onStrings = ON_STRINGS.get(second ?? "");
    const onNumbers = onStrings ? undefined : ON_NUMBERS.get(second ?? "");
    if (onStrings || onNumbers) {
      if (third === undefined) return SUCCESS;
      take(expression, onStrings ? onStrings(first, third) : !!onNumbers?.(long(shell, first), long(shell, third)), 3);
    } else if (first === "!") {
      expression.negate = !expression.negate;
      expression.at++;
    } else if (first === "-a" || first === "-o") {
      expression.join = first;
      expression.at++;
    } else if (first === "-z" || first === "-n") {
      if (second === undefined) return SUCCESS;
      take(expression, (second === "") === (first === "-z"), 2);
    } else if (first === "-e") {
      const path = words[at + 3];
      if (path === undefined) return SUCCESS;
      return Promise.resolve(volumes?.open(shell, second ?? "", third ?? "")).then((volume) => {
        take(expression, volume?.exists(path) ?? false, 4);
        return evaluate(shell, words, expression, volumes);
      });
    } else if (second === "=~" && third !== undefined && shell.has("test-regex")) {
      take(expression, matches(shell, first, third), 3);
    } else {
      return SUCCESS;
    }
  }
  return statusOf(expression.value);
}

export function testCommands(shell: Shell, volumes?: Volumes): Command[] {
  const test: Command = {
    name: "test",
    repeatable: true,
    usage: "compare strings or decimal numbers, or look for a file",
    help: `term [-a | -o term ...]
    terms: a = b, a != b, a < b, a > b, a =~ pattern, -z a, -n a,
           m -eq n (also -ne -lt -le -gt -ge), -e interface dev[:part] path, ! term`,
    run(_, argv) {
      if (argv.length > 2) return evaluate(shell, argv, { at: 1, value: false, negate: false }, volumes);
      return statusOf(shell.has("test-one-operand") && !!argv[1] && argv[1] !== "-n");
    },
  };
  const bracket: Command = {
    name: "[",
    repeatable: true,
    usage: "another name for 'test'",
    help: "expression ]",
    run(_, argv, flags) {
      if (argv.at(-1) === "]") return test.run(shell, argv.slice(0, -1), flags);
      shell.print("[: missing terminating ]\n");
      return FAILURE;
    },
  };
  return shell.has("test-bracket") ? [test, bracket, itest] : [test, itest];
}

/** A hexadecimal number or, after `*`, the value at an address. */
export function numberOperand(shell: Shell, text: string, width: DataWidth): bigint {
  if (!text.startsWith("*")) return toWord(shell.board.wordBits, scanNumber(text, 16).value);
  const address = shell.parseAddress(text.slice(1));
  shell.memory.use(address, width, "a value");
  return shell.memory.readValue(address, width);
}

/** Only a value as wide as the board's word can be negative. */
function narrowOperand(shell: Shell, text: string, width: DataWidth): bigint {
  const value = numberOperand(shell, text, width);
  if (width >= 4 && value <= 0x7fffffffn) return value;
  return width * 8 < shell.board.wordBits ? BigInt.asUintN(width * 8, value) : BigInt.asIntN(width * 8, value);
}

function stringOperand(shell: Shell, text: string): string {
  if (text.startsWith("*")) return shell.memory.readString(shell.parseAddress(text.slice(1)));
  if (!text.startsWith("$")) return text;
  return shell.env.get(/^\$\{([^}]*)\}/.exec(text)?.[1] ?? "") ?? shell.memory.readString(0);
}

const itest: Command = {
  name: "itest",
  maxArgs: 4,
  usage: "compare hexadecimal numbers, memory or strings",
  help: "[.b, .w, .l, .q, .s] [*]a operator [*]b\n    operators: == != <> < > <= >= -eq -ne -lt -gt -le -ge; * reads memory",
  run(shell, { 0: name, 1: a = "", 2: operator = "", 3: b }) {
    if (b === undefined) return USAGE;
    // `.q` needs 64-bit physical addresses, which the sandbox lacks.
    const width = shell.board.architecture === "sandbox" && name?.endsWith(".q") ? undefined : dataWidth(shell, name);
    const relation = ITEST.get(operator);
    if (!width || !relation) {
      shell.print(width ? `Unknown operator '${operator}'\n` : "Invalid data width specifier\n");
      return FAILURE;
    }
    if (width === "string") return statusOf(relation(stringOperand(shell, a), stringOperand(shell, b)));
    return statusOf(relation(narrowOperand(shell, a, width), narrowOperand(shell, b, width)));
  },
};
