import { builtinBoards } from "@dryboot/boards";
import { writeJson, writeOutput } from "../host/output.ts";
import { findBoard } from "../open-board.ts";

export function listAction({ json }: { json?: boolean }): void {
  if (json) writeJson(builtinBoards.map(({ name, architecture, about }) => ({ name, architecture, about })));
  else
    for (const { name, architecture, about } of builtinBoards)
      writeOutput(`${name.padEnd(17)}${architecture.padEnd(9)}${about}\n`);
}

export async function showAction(name: string): Promise<void> {
  const { formatBoard } = await import("@dryboot/boards/file");
  writeOutput(formatBoard(await findBoard(name)));
}
