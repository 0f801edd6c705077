import { builtinBoards } from "@dryboot/boards";
import { ubootVersions } from "@dryboot/ucmd-core";
import type { Command } from "commander";
import { writeOutput } from "../host/output.ts";

// Each script asks dryboot for candidates. Where there are none, the shell offers file names.
const SCRIPTS = {
  bash: `_dryboot() { mapfile -t COMPREPLY < <(dryboot __complete -- "\${COMP_WORDS[@]:1:COMP_CWORD}"); }
complete -o default -F _dryboot dryboot`,
  zsh: `_dryboot() {
  local -a found=(\${(f)"$(dryboot __complete -- "\${(@)words[2,CURRENT]}")"})
  if (( $#found )); then compadd -a found; else compset -P '*='; _files; fi
}
compdef _dryboot dryboot`,
  fish: `complete -c dryboot -a '(dryboot __complete -- (commandline -opc)[2..] (commandline -ct))'`,
};

const VALUES: Readonly<Record<string, readonly string[]>> = {
  "--board": builtinBoards.map(({ name }) => name),
  "--uboot": ubootVersions,
};

export const printScript = (shell: keyof typeof SCRIPTS): void => writeOutput(`${SCRIPTS[shell]}\n`);

function candidates(program: Command, earlier: readonly string[], last: string): readonly string[] {
  const named = (parent: Command, word: string) => parent.commands.find((command) => command.name() === word);
  const start = (earlier[0] ?? last).startsWith("-") ? (named(program, "console") ?? program) : program;
  const command = earlier.reduce((parent, word) => named(parent, word) ?? parent, start);
  const help = command.createHelp();
  const option = command.options.find(
    ({ long, short }) => earlier.length > 0 && [long, short].includes(earlier.at(-1)),
  );
  if (option?.required) return option.argChoices ?? VALUES[option.long ?? ""] ?? [];
  if (last.startsWith("-")) return help.visibleOptions(command).flatMap(({ long }) => long ?? []);
  return command.registeredArguments[0]?.argChoices ?? help.visibleCommands(command).map((below) => below.name());
}

/** What the last of some words could become. */
export function printCandidates(program: Command, words: readonly string[]): void {
  const last = words.at(-1) ?? "";
  for (const word of candidates(program, words.slice(0, -1), last)) if (word.startsWith(last)) writeOutput(`${word}\n`);
}
