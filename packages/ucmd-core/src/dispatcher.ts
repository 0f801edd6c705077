import { printable } from "@dryboot/bytes";
import { type Command, type CommandFlags, FAILURE, printUsage, type Status, USAGE } from "./command.ts";
import { tooManyArguments, unknownCommand } from "./findings.ts";
import type { Shell } from "./shell.ts";
import { nearestName } from "./suggest.ts";

/** Looks a command up, checks its arguments and calls it. `onRun` hears of each command that gets that far. */
export function dispatch(
  shell: Shell,
  argv: readonly string[],
  flags: CommandFlags,
  onRun: (command: Command) => void,
): Status | Promise<Status> {
  const name = argv[0] ?? "";
  if (shell.env.get("xtrace") !== undefined) shell.print(`+ ${argv.join(" ")}\n`);
  const command = shell.commands.loaded(name);
  if (command) return invoke(shell, command, argv, flags, onRun);
  return shell.commands
    .find(name)
    .then((found) => (found ? invoke(shell, found, argv, flags, onRun) : refuse(shell, name)));
}

function invoke(
  shell: Shell,
  command: Command,
  argv: readonly string[],
  flags: CommandFlags,
  onRun: (command: Command) => void,
): Status | Promise<Status> {
  shell.budget.command(command.name);
  const maxArgs = command.maxArgs ?? shell.board.maxArgs;
  if (argv.length > maxArgs) {
    shell.report(tooManyArguments(`\`${command.name}\` takes at most ${maxArgs} words here, and got ${argv.length}`));
    return printUsage(shell, command);
  }
  for (const watcher of shell.watchers) watcher.enterCommand?.(command, argv);
  const result = command.run(shell, argv, flags);
  if (typeof result === "number") return finish(shell, command, result, onRun);
  return result.then((late) => finish(shell, command, late, onRun));
}

function finish(shell: Shell, command: Command, result: Status, onRun: (command: Command) => void): Status {
  onRun(command);
  const status = result === USAGE ? printUsage(shell, command) : result;
  for (const watcher of shell.watchers) watcher.leaveCommand?.(command, status);
  return status;
}

async function refuse(shell: Shell, name: string): Promise<Status> {
  shell.budget.command("");
  shell.print(`Unknown command '${name}' - try 'help'\n`);
  const names = (await shell.commands.all()).map((command) => command.name);
  const near = nearestName(name, names);
  let fix = near && `Did you mean \`${near}\`?`;
  if (name.endsWith("\r")) fix = "The script has CRLF line ends. Save it with LF line ends.";
  if (name.startsWith("\xef\xbb\xbf")) fix = "The script starts with a byte-order mark. Save it without one.";
  shell.report(unknownCommand(`${shell.board.name} has no command "${printable(name)}"`, fix));
  return FAILURE;
}
