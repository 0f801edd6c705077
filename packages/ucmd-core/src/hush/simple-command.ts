import type { Status } from "../command.ts";
import { exitIgnored, syntaxError, unknownCommand } from "../findings.ts";
import type { Shell } from "../shell.ts";
import { LETTER, Parser } from "./parser.ts";
import type { Word } from "./syntax.ts";
import { FREE_LENGTH, type Variables } from "./variables.ts";

const ASSIGNMENT = new RegExp(`^[${LETTER}][${LETTER}0-9_]*=`);
const SPECIAL_WHEN_BARE = /[\\'"#\x04 \t\n]/;
const SPECIAL_WHEN_QUOTED = /[\\']/;

const isAssignment = (text: unknown) => typeof text === "string" && text.includes("=") && ASSIGNMENT.test(text);
const isPlain = (text: string, quoted: boolean) => !(quoted ? SPECIAL_WHEN_QUOTED : SPECIAL_WHEN_BARE).test(text);
const references = ({ parts }: Word) => parts.reduce((count, part) => count + (typeof part === "string" ? 0 : 1), 0);

/** What a simple command needs from the interpreter. */
export interface CommandHost {
  readonly shell: Shell;
  readonly variables: Variables;
  dispatch(argv: readonly string[]): Status | Promise<Status>;
  /** Stores a command's result as `$?`. Returns whether it asks to leave the script. */
  settle(result: Status): boolean;
}

/** What holds for a command whatever the variables are. A loop works it out once. */
interface Shape {
  readonly assignments: readonly Word[];
  readonly rest: readonly Word[];
  /** For each of the rest, its text if neither expansion nor the second pass can change it. */
  readonly fixed: readonly (string | undefined)[];
  readonly parsedAgain: boolean;
}

const shapes = new WeakMap<readonly Word[], Shape>();

function shapeOf(words: readonly Word[]): Shape {
  let shape = shapes.get(words);
  if (shape) return shape;
  const first = words.findIndex(({ parts }) => !isAssignment(parts[0]));
  const assignments = first < 0 ? words : words.slice(0, first);
  const rest = words.slice(assignments.length);
  // Hush counts every reference, but takes off only one for each assignment that has any.
  const parsedAgain = rest.some((word) => references(word) > 0) || assignments.some((word) => references(word) > 1);
  const fixed = rest.map(({ parts: [text, more], quoted }) =>
    typeof text === "string" && more === undefined && text.length <= FREE_LENGTH && isPlain(text, quoted)
      ? text
      : undefined,
  );
  shape = { assignments, rest, fixed, parsedAgain };
  shapes.set(words, shape);
  return shape;
}

/** Runs one simple command: assignments, then expansion and the second pass, then the command itself. */
export function runWords(host: CommandHost, words: readonly Word[]): Status | Promise<Status> {
  const { variables } = host;
  const shape = shapeOf(words);
  for (const word of shape.assignments) variables.assign(variables.expand(word));
  if (shape.rest.length === 0) return 0;
  if (!shape.parsedAgain) {
    const argv = shape.rest.map((word) => variables.expand(word));
    return call(host, argv);
  }

  const argv = secondPass(host, shape);
  if (argv.length === 0) return variables.status | 0;
  const assignments = isAssignment(argv[0]) ? argv.findIndex((text) => !isAssignment(text)) : 0;
  if (assignments !== 0)
    for (const text of argv.splice(0, assignments < 0 ? argv.length : assignments)) variables.assign(text);
  const result = argv.length === 0 ? 0 : call(host, argv);
  return typeof result === "number" ? contain(host, argv, result) : result.then((late) => contain(host, argv, late));
}

/** The second pass is a shell of its own, so an `exit` in it leaves only that shell. */
function contain({ shell, variables, settle }: CommandHost, argv: readonly string[], result: Status): Status {
  if (settle(result) && argv[0] === "exit") {
    shell.report(exitIgnored("`exit` with a variable in its line sets `$?`, but the script goes on"));
  }
  return variables.status | 0;
}

function call(host: CommandHost, argv: readonly string[]): Status | Promise<Status> {
  const name = argv[0] ?? "";
  if (!name.includes(";")) return host.dispatch(argv);
  host.shell.print(`Unknown command '${name}' - try 'help' or use 'run' command\n`);
  host.shell.report(
    unknownCommand(`"${name}" is not a command`, "Use `run NAME` for a variable that holds several commands."),
  );
  return -1;
}

/** Hush fills in the variables, wraps each quoted word in apostrophes, and parses the result again. */
function secondPass({ shell, variables }: CommandHost, { rest: words, fixed }: Shape): string[] {
  const noEval = variables.locals.get("HUSH_NO_EVAL");
  const verbatim = noEval !== undefined && !noEval.startsWith("0");
  const separators = shell.env.get("IFS");
  const texts = new Array<string>(words.length);
  let anyEmpty = false;
  let plain = separators === undefined;
  let index = 0;
  for (const word of words) {
    const known = fixed[index];
    const text = known ?? variables.expand(word, verbatim);
    texts[index++] = text;
    anyEmpty ||= text === "";
    plain &&= known !== undefined || isPlain(text, word.quoted);
  }
  if (plain) return anyEmpty ? texts.filter((text, i) => text !== "" || words[i]?.quoted) : texts;

  const line = texts.map((text, i) => (words[i]?.quoted ? `'${text}'` : text)).join(" ");
  const { steps, problems } = new Parser(`${line}\n`, "expanded").next(separators);
  for (const _ of problems) {
    shell.print("syntax error\n");
    shell.report(
      syntaxError(
        "Once its variables are filled in, the line has an apostrophe with no partner",
        "Keep apostrophes out of the values, or set the shell variable HUSH_NO_EVAL=1.",
      ),
    );
  }
  const command = steps?.[0]?.command;
  return command?.kind === "simple" ? command.words.map(({ parts }) => parts.join("")) : [];
}
