import { formatFinding } from "@dryboot/boards";
import { lint, toSarif } from "@dryboot/boot-check";
import manifest from "../../package.json" with { type: "json" };
import type { BoardFlags } from "../board-options.ts";
import { readSmallFile } from "../host/files.ts";
import { writeJson, writeOutput } from "../host/output.ts";
import { openBoard } from "../open-board.ts";

const MAX_FILE = 16 << 20;

export async function lintAction(names: string[], flags: BoardFlags & { format?: string }): Promise<void> {
  const files = [...new Set(names)].map((name) => ({ name, bytes: readSmallFile(name, MAX_FILE) }));
  const { board } = await openBoard({ ...flags, state: undefined });
  const findings = await lint(files, { board, anyCommand: flags.board === undefined });
  const { format = flags.json ? "json" : "text" } = flags;
  if (format === "text") writeOutput(findings.map(formatFinding).join(""));
  else writeJson(format === "json" ? findings : toSarif(findings, manifest.version));
  process.exitCode = findings.length > 0 ? 1 : 0;
}
