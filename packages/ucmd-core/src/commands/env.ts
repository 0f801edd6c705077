import {
  type Command,
  type Completer,
  FAILURE,
  type Handler,
  SUCCESS,
  type Subcommand,
  subcommands,
  USAGE,
} from "../command.ts";
import { formatEntries, headerSize } from "../env/format.ts";
import { parseDecimal, parseWhole } from "../numbers.ts";
import { compileRegex } from "../regex/index.ts";
import { exportEnvironment, importEnvironment } from "./env-transfer.ts";
import { parseOptions } from "./options.ts";

const statusOf = (done: boolean) => (done ? SUCCESS : FAILURE);
const complete: Completer = (shell, argv) => (argv.length === 2 ? shell.env.names() : []);

const set: Handler = (shell, argv) => {
  const options = parseOptions(argv, "f");
  if (!options || argv.length < 2) return USAGE;
  const { operands } = options;
  if (operands[0] === undefined) return SUCCESS;
  const value = operands.length > 1 ? operands.slice(1).join(" ") : undefined;
  return statusOf(shell.env.assign(operands[0], value, options.letters !== ""));
};

const print: Handler = (shell, argv) => {
  const { env } = shell;
  const all = argv[1]?.startsWith("-a") ?? false;
  const names = argv.slice(all ? 2 : 1);
  if (names.length === 0) {
    const text = formatEntries(
      env.entries().filter(([name]) => all || !name.startsWith(".")),
      "\n",
    );
    shell.print(`${text}\nEnvironment size: ${text.length + 1}/${env.layout.size - headerSize(env.layout)} bytes\n`);
  }
  let missing = 0;
  for (const name of names) {
    const value = env.get(name);
    shell.print(value === undefined ? `## Error: "${name}" not defined\n` : `${name}=${value}\n`);
    if (value === undefined) missing++;
  }
  return missing;
};

const run: Handler = async (shell, argv) => {
  if (argv.length < 2) return USAGE;
  for (const name of argv.slice(1)) {
    const text = shell.env.get(name);
    if (text === undefined) shell.print(`## Error: "${name}" not defined\n`);
    const status = text === undefined ? FAILURE : await shell.runVariable(name, text, { env: true });
    if (status !== 0) return shell.has("full-status") ? status : FAILURE;
  }
  return SUCCESS;
};

const grep: Handler = (shell, argv) => {
  const end = argv.indexOf("--");
  const options = parseOptions(end < 0 ? argv : argv.slice(0, end), "envb");
  if (!options || argv.length < 2) return USAGE;
  // U-Boot stops at `--` but does not drop it, so it is one of the patterns.
  const patterns = [...options.operands, ...(end < 0 ? [] : argv.slice(end))];
  const scope = options.letters.replaceAll("e", "").at(-1) ?? "b";
  const found = shell.env.entries().filter(([name, value]) => {
    const texts = scope === "n" ? [name] : scope === "v" ? [value] : [name, value];
    for (const pattern of patterns) {
      const regex = compileRegex(shell, pattern);
      if (typeof regex === "string") {
        shell.print(`Error compiling regex: ${regex}\n`);
        return false;
      }
      if (texts.some((text) => (options.letters.includes("e") ? regex.match(text) : text.includes(pattern))))
        return true;
    }
    return patterns.length === 0;
  });
  shell.print(formatEntries(found, "\n"));
  return statusOf(found.length > 0);
};

const restoreDefaults: Handler = (shell, argv) => {
  const canKeep = shell.has("env-default-keep");
  const options = parseOptions(argv, canKeep ? "afk" : "af");
  if (!options || options.letters.includes("a") === options.operands.length > 0) return USAGE;
  const { letters, operands: only } = options;
  const changes = {
    replace: !letters.includes("k") && (canKeep || only.length === 0),
    force: letters.includes("f"),
    only,
  };
  if (only.length > 0) {
    shell.env.import(shell.env.defaults, changes);
  } else {
    shell.print("## Resetting to default environment\n");
    shell.env.reset(changes);
  }
  return SUCCESS;
};

const remove: Handler = ({ env }, argv) => {
  const options = parseOptions(argv, "f");
  if (!options) return USAGE;
  const results = options.operands.map(
    (name) => env.get(name) !== undefined && env.change(name, undefined, options.letters !== ""),
  );
  return statusOf(results.every(Boolean));
};

const info: Handler = (shell, argv) => {
  const { usesDefault, stored } = shell.env;
  if (argv.length === 1) {
    const valid = stored.active === undefined ? "invalid" : stored.active === 0 ? "valid" : "redundant";
    shell.print(`env_valid = ${valid}\nenv_ready = true\nenv_use_default = ${usesDefault}\n`);
    return SUCCESS;
  }
  const letters = parseOptions(argv, "dpq")?.letters;
  if (letters === undefined) return USAGE;
  const answers = [
    {
      letter: "d",
      holds: usesDefault,
      says: usesDefault ? "Default environment is used" : "Environment was loaded from persistent storage",
    },
    { letter: "p", holds: !!stored.store, says: `Environment ${stored.store ? "can" : "cannot"} be persisted` },
  ].filter(({ letter }) => letters.includes(letter));
  if (!letters.includes("q")) for (const { says } of answers) shell.print(`${says}\n`);
  return statusOf(answers.every(({ holds }) => holds));
};

const load: Handler = async (shell) => {
  const error = await shell.env.stored.load();
  if (error) shell.print(`Failed (${error})\n`);
  return statusOf(!error);
};

const save: Handler = async ({ env }) => statusOf(await env.stored.save());

const ask: Handler = async (shell, argv) => {
  const [, name] = argv;
  if (name === undefined) return USAGE;
  const last = argv.at(-1) ?? "";
  const sized = last === "" || parseWhole(last, 10) !== undefined;
  const size = Math.min(sized ? parseDecimal(last) : Infinity, shell.board.lineSize - 1);
  if (size === 0) return FAILURE;
  const words = argv.slice(2, sized ? -1 : undefined);
  const answer = await shell.readLine(words.length > 0 ? `${words.join(" ")} ` : `Please enter '${name}': `);
  return statusOf(shell.env.set(name, answer?.slice(0, size)));
};

const edit: Handler = async (shell, [, name]) => {
  if (name === undefined) return USAGE;
  const answer = await shell.readLine("edit: ", { initial: shell.env.get(name)?.slice(0, shell.board.lineSize - 1) });
  return statusOf(answer !== undefined && shell.env.set(name, answer));
};

const indirect: Handler = (shell, [, to = "", from, fallback, extra]) => {
  if (from === undefined || extra !== undefined) return USAGE;
  const value = shell.env.get(from) ?? fallback;
  if (value === undefined) shell.print(`## env indirect: Environment variable for <from> (${from}) does not exist.\n`);
  return statusOf(value !== undefined && shell.env.set(to, value));
};

const table: Subcommand[] = [
  { name: "ask", run: ask },
  { name: "default", run: restoreDefaults },
  { name: "delete", run: remove, complete },
  { name: "edit", run: edit, complete },
  { name: "exists", run: ({ env }, [, name]) => (name === undefined ? USAGE : statusOf(env.get(name) !== undefined)) },
  { name: "export", run: exportEnvironment },
  { name: "grep", run: grep },
  { name: "import", run: importEnvironment },
  { name: "indirect", run: indirect },
  { name: "info", run: info },
  { name: "load", run: load },
  { name: "print", run: print, complete },
  { name: "run", run, complete },
  { name: "save", run: save },
  { name: "set", run: set, complete },
];

export const environmentCommands: readonly Command[] = [
  {
    name: "env",
    repeatable: true,
    usage: "work with the environment",
    help: `ask name [message] [size]      read a value from the console
env default [-f] [-k] -a | name ...  go back to the built-in values; -k keeps other variables
env delete [-f] name ...             remove variables
env edit name                        edit a value
env exists name                      succeed if the variable is set
env export [-t | -b | -c] [-s size] address [name ...]
                                     write variables to RAM as text, binary, or binary with a CRC
env grep [-e] [-n | -v | -b] text ...  search names, values or both; -e takes patterns
env import [-d] [-t [-r] | -b | -c] address [size | -] [name ...]
                                     read variables from RAM; -d drops the others, -r accepts CRLF
env indirect to from [default]       copy a variable
env info [-d] [-p] [-q]              say whether the defaults are in use, and whether saving is possible
env load                             read the stored environment again
env print [-a | name ...]            as printenv
env run name ...                     as run
env save                             as saveenv
env set [-f] name [value ...]        as setenv`,
    ...subcommands(table),
  },
  {
    name: "setenv",
    usage: "set or remove a variable",
    help: "[-f] name [value ...]\n    no value removes it; -f overrides write protection",
    complete,
    run: set,
  },
  {
    name: "printenv",
    repeatable: true,
    usage: "print variables",
    help: "[-a | name ...]\n    -a includes names that start with a dot",
    complete,
    run: print,
  },
  {
    name: "run",
    repeatable: true,
    usage: "run the commands held in variables",
    help: "name ...\n    stops at the first variable that fails",
    complete,
    run,
  },
  { name: "grepenv", usage: "search the environment", help: "[-e] [-n | -v | -b] text ...", complete, run: grep },
  {
    name: "askenv",
    repeatable: true,
    usage: "read a variable from the console",
    help: "name [message] [size]\n    size is decimal",
    run: ask,
  },
  { name: "editenv", maxArgs: 2, usage: "edit a variable", help: "name", complete, run: edit },
  { name: "saveenv", maxArgs: 1, usage: "store the environment", help: "", run: save },
];
