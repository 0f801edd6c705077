import type { Shell } from "../shell.ts";

const MAX_LISTED = 18;

/** What could stand for the last word of a line: a variable after `${`, a command, or a command's argument. */
async function candidates(shell: Shell, argv: readonly string[]): Promise<string[]> {
  const last = argv.at(-1) ?? "";
  const matching = (names: readonly string[], prefix = last) => names.filter((name) => name.startsWith(prefix));
  const references = /^\$($|\{)/.test(last) ? matching(shell.env.names().map((name) => `\${${name}}`)) : [];
  if (references.length > 0) return references;
  if (argv.length > 1) return matching((await shell.commands.find(argv[0] ?? ""))?.complete?.(shell, argv) ?? []);
  return matching(
    (await shell.commands.all()).map(({ name }) => name),
    last.split(".")[0],
  );
}

function commonPrefix([first = "", ...rest]: readonly string[]): string {
  let prefix = first;
  for (const name of rest) while (!name.startsWith(prefix)) prefix = prefix.slice(0, -1);
  return prefix;
}

function columns(names: readonly string[]): string {
  const lines: string[] = [];
  for (const name of names) {
    const line = lines.pop();
    if (line === undefined) lines.push(`  ${name}`);
    else if (line.length + name.length + 1 >= 78) lines.push(line, `  ${name}`);
    else lines.push(`${line} ${name}`);
  }
  return `\n${lines.join("\n")}\n`;
}

/** Answers a Tab at the end of `line`. Prints the answer, and returns the text that it adds to the line. */
export async function complete(shell: Shell, line: string): Promise<string> {
  const argv = line.replace(/^[ \t]+/, "").split(/[ \t]+/);
  const found = await candidates(shell, argv);
  if (found.length === 0) {
    if (argv.filter(Boolean).length <= 1) shell.print("\x07");
    return "";
  }
  const added = commonPrefix(found).slice(argv.at(-1)?.length) + (found.length === 1 ? " " : "");
  if (line.length + added.length >= shell.board.lineSize - 2) {
    shell.print("\x07");
    return "";
  }
  const listed = found.length > MAX_LISTED ? [...found.slice(0, MAX_LISTED), "..."] : found;
  shell.print(added === "" ? columns(listed) + shell.board.prompt + line : added + (found.length > 1 ? "\x07" : ""));
  return added;
}
