import type { Status } from "../command.ts";
import { exitIgnored, syntaxError, unknownCommand } from "../findings.ts";
import type { Shell } from "../shell.ts";
import { LETTER, Parser } from "./parser.ts";
import type { Word } from "./syntax.ts";
import type { Variables } from "./variables.ts";

const ASSIGNMENT = new RegExp(`^[${LETTER}][${LETTER}0-9_]*=`);
const SPECIAL_WHEN_BARE = /[\\'"#\x04 \t\n]/;
const SPECIAL_WHEN_QUOTED = /[\\']/;

const isAssignment = (text: unknown) => typeof text === "string" && text.includes("=") && ASSIGNMENT.test(text);
const references = ({ parts }: Word) => parts.reduce((count, part) => count + (typeof part === "string" ? 0 : 1), 0);

/** What a simple command needs from the interpreter. */
export interface CommandHost {
  readonly shell: Shell;
  readonly variables: Variables;
  dispatch(argv: readonly string[]): Status | Promise<Status>;
  /** Stores a command's result as `$?`. Returns whether it asks to leave the script. */
  settle(result: Status): boolean;
}

/** Runs one simple command: assignments, then expansion and the second pass, then the command itself. */
export function runWords(host: CommandHost, words: readonly Word[]): Status | Promise<Status> {
  const { variables } = host;
  let first = 0;
  let unfilled = 0;
  for (const word of words) unfilled += references(word);
  for (const word of words) {
    if (!isAssignment(word.parts[0])) break;
    variables.assign(variables.expand(word));
    if (references(word) > 0) unfilled--;
    first++;
  }
  if (first === words.length) return 0;
  const rest = first === 0 ? words : words.slice(first);
  if (unfilled === 0)
    return call(
      host,
      rest.map((word) => variables.expand(word)),
    );

  const argv = secondPass(host, rest);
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
  const [name = ""] = argv;
  if (!name.includes(";")) return host.dispatch(argv);
  host.shell.print(`Unknown command '${name}' - try 'help' or use 'run' command\n`);
  host.shell.report(
    unknownCommand(`"${name}" is not a command`, "Use `run NAME` for a variable that holds several commands."),
  );
  return -1;
}

/** Hush fills in the variables, wraps each quoted word in apostrophes, and parses the result again. */
function secondPass({ shell, variables }: CommandHost, words: readonly Word[]): string[] {
  const noEval = variables.locals.get("HUSH_NO_EVAL");
  const verbatim = noEval !== undefined && !noEval.startsWith("0");
  const separators = shell.env.get("IFS");
  const texts: string[] = [];
  const unchanged: string[] = [];
  let plain = separators === undefined;
  for (const word of words) {
    const text = variables.expand(word, verbatim);
    texts.push(text);
    if (text !== "" || word.quoted) unchanged.push(text);
    plain &&= !(word.quoted ? SPECIAL_WHEN_QUOTED : SPECIAL_WHEN_BARE).test(text);
  }
  if (plain) return unchanged;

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
