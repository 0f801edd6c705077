import type { ScriptInput } from "@dryboot/boards";
import { compareVersions, formatComparison } from "@dryboot/boot-check";
import { InputError } from "@dryboot/bytes";
import type { BoardFlags } from "../board-options.ts";
import { writeJson, writeOutput } from "../host/output.ts";
import { openBoard, parseVersion } from "../open-board.ts";

export async function compareAction(script: ScriptInput, versions: string, flags: BoardFlags): Promise<void> {
  const [first, second, third] = versions.split(",").map((text) => parseVersion(text.trim()));
  if (!first || !second || third)
    throw new InputError(`--compare ${versions}: expected two versions, such as 2023.01,2026.07`);
  const { board } = await openBoard(flags, { readOnly: true });
  const comparison = await compareVersions(board, script, [first, second]);
  if (flags.json) writeJson(comparison);
  else writeOutput(formatComparison(comparison));
  process.exitCode = comparison.parting ? 1 : 0;
}
