import type { Shell } from "./shell.ts";

export const SUCCESS = 0;
export const FAILURE = 1;
/** Makes the shell print the command's usage, and counts as a failure. */
export const USAGE = -1;

/** One of the three above, or another number. As in U-Boot, a status below -1 ends the running script. */
export type Status = number;

export interface CommandFlags {
  /** An empty line repeated the command. */
  readonly repeat: boolean;
  /** It runs under `boot` or `bootd`. */
  readonly bootd: boolean;
  /** It runs under `run`. */
  readonly env: boolean;
}

/** `argv[0]` is the name as typed, with any suffix. All strings are byte strings. */
export type Handler = (shell: Shell, argv: readonly string[], flags: CommandFlags) => Status | Promise<Status>;

/** Candidates for the last word of `argv`, which may be empty. The shell keeps those that start with it. */
export type Completer = (shell: Shell, argv: readonly string[]) => readonly string[];

export interface Subcommand {
  readonly name: string;
  /** The most words it takes, counting its name. The default is the board's limit. */
  readonly maxArgs?: number;
  /** Whether an empty line runs it again. The default is no; for a sub-command, as its command. */
  readonly repeatable?: boolean;
  readonly complete?: Completer;
  readonly run: Handler;
}

export interface Command extends Subcommand {
  /** One line, for the list that `help` prints. */
  readonly usage: string;
  /** What `help NAME` prints after the name: the arguments, then any more lines. */
  readonly help?: string;
}

/** U-Boot's lookup: the name up to its first dot, exactly or as the prefix of only one entry. */
export function findCommand<T extends { readonly name: string }>(entries: Iterable<T>, typed: string): T | undefined {
  const [stem = ""] = typed.split(".", 1);
  const matches = [...entries].filter(({ name }) => name.startsWith(stem));
  return matches.find(({ name }) => name === stem) ?? (matches.length === 1 ? matches[0] : undefined);
}

/** The handler and completer of a command that is a table of sub-commands. Each gets `argv` from its own name on. */
export function subcommands(table: readonly Subcommand[]): { run: Handler; complete: Completer } {
  return {
    run(shell, argv, flags) {
      const entry = argv[1] === undefined ? undefined : findCommand(table, argv[1]);
      if (!entry || argv.length - 1 > (entry.maxArgs ?? Infinity)) return USAGE;
      return flags.repeat && entry.repeatable === false ? SUCCESS : entry.run(shell, argv.slice(1), flags);
    },
    complete(shell, argv) {
      if (argv.length <= 2) return table.map(({ name }) => name);
      return findCommand(table, argv[1] ?? "")?.complete?.(shell, argv.slice(1)) ?? [];
    },
  };
}

export type DataWidth = 1 | 2 | 4 | 8;

const SUFFIXES: Record<string, DataWidth | "string"> = { b: 1, w: 2, l: 4, q: 8, s: "string" };

/** The width that a `.b`, `.w`, `.l`, `.q` or `.s` suffix asks for; 4 with no suffix; nothing for a wrong one. */
export function dataWidth(shell: Shell, typed = ""): DataWidth | "string" | undefined {
  if (typed.at(-2) !== ".") return 4;
  const width = SUFFIXES[typed.slice(-1)];
  return width === 8 && shell.board.wordBits < 64 ? undefined : width;
}

/** Prints what `help NAME` prints. */
export function printUsage(shell: Shell, { name, usage, help }: Command): Status {
  shell.print(`${name} - ${usage}\n\nUsage:\n${name} ${help ?? "- No additional help available."}\n`);
  return FAILURE;
}
