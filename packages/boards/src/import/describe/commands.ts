import { ScriptedTerminal } from "@dryboot/ucmd-core";
import { Board } from "../../board.ts";
import type { BoardDescription } from "../../description.ts";
import type { Facts, Guesser, Variables } from "../facts.ts";
import { listed } from "./variables.ts";

async function modelledCommands(board: BoardDescription): Promise<Set<string>> {
  const { shell } = await new Board(board).powerOn({ terminal: new ScriptedTerminal(() => {}, []) });
  return new Set((await shell.commands.all()).map(({ name }) => name));
}

/** The words of an environment that stand where a command could. */
function wordsRun(variables: Variables): Set<string> {
  const scripts = [...variables.values()].join(";");
  return new Set(
    [...scripts.matchAll(/(?:^|[;&|\n]|\b(?:if|then|else|elif|do|while) )\s*([\w-]+)/g)].map(([, word = ""]) => word),
  );
}

/** The board's commands. `board` has all its hardware, and so every command that dryboot can give it. */
export async function describeCommands(
  facts: Facts,
  board: BoardDescription,
  variables: Variables,
  given: Readonly<Record<string, number>>,
  guess: Guesser,
): Promise<BoardDescription["commands"]> {
  const modelled = await modelledCommands(board);
  const used = wordsRun(variables);
  const stubs = { ...given };
  if (used.has("pci") && !modelled.has("pci") && (facts.commands?.includes("pci") ?? true) && !("pci" in stubs)) {
    guess("commands.stubs", "`pci` is a stub that succeeds, as dryboot's disks need no scan of the bus.");
    stubs.pci = 0;
  }
  if (!facts.commands) guess("commands", "The board is given every command. Add the binary, or a log of `help`.");
  const missing = (facts.commands ?? []).filter((name) => used.has(name) && !modelled.has(name) && !(name in stubs));
  if (missing.length > 0) {
    const effect = "Such a command fails with a finding; --stub NAME=STATUS stands in for it.";
    guess("commands", `The environment uses ${listed(missing)}, which dryboot does not model. ${effect}`);
  }
  return { only: facts.commands && [...facts.commands], stubs: Object.keys(stubs).length > 0 ? stubs : undefined };
}
