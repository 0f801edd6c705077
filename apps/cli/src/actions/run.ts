import {
  boot,
  decodeHandoff,
  formatFinding,
  formatOutcome,
  type RunOptions,
  type RunReport,
  readScript,
  runConsole,
  runScript,
} from "@dryboot/boards";
import { decodeUtf8, encodeUtf8, InputError } from "@dryboot/bytes";
import type { Finding } from "@dryboot/register-bus";
import type { BoardFlags } from "../board-options.ts";
import { readSmallFile } from "../host/files.ts";
import { writeConsole, writeError, writeJson, writeOutput } from "../host/output.ts";
import { openBoard } from "../open-board.ts";

const tell = (finding: Finding) => writeError(formatFinding(finding));

/** With `--json` nothing is shown as it happens. */
const streaming = ({ json }: BoardFlags): RunOptions => (json ? {} : { onOutput: writeConsole, onFinding: tell });

export async function runAction(
  file: string | undefined,
  flags: BoardFlags & { commands?: string; compare?: string },
): Promise<void> {
  if ((file === undefined) === (flags.commands === undefined))
    throw new InputError("give either a script or -c COMMANDS");
  const script =
    file === undefined ? { name: "-c", text: encodeUtf8(flags.commands ?? "") } : readScript(readSmallFile(file), file);
  if (flags.compare !== undefined) return (await import("./compare.ts")).compareAction(script, flags.compare, flags);
  const { board, save } = await openBoard(flags);
  const report = await runScript(board, script, streaming(flags));
  await save();
  if (flags.json) writeJson({ ...report, boots: [report] });
  else if (report.outcome !== "prompt") writeOutput(`\n${formatOutcome(report)}`);
  process.exitCode = report.status;
}

export async function bootAction(flags: BoardFlags & { boots?: number; reboot?: boolean }): Promise<void> {
  const { board, save } = await openBoard(flags);
  const onBoot = (report: RunReport, number: number) => {
    const several = number > 1 || report.outcome === "reset" || flags.reboot;
    if (!flags.json) writeOutput(`\n${several ? `Boot ${number}: ` : ""}${formatOutcome(report)}`);
  };
  const boots = await boot(board, {
    ...streaming(flags),
    boots: flags.boots,
    reboot: flags.reboot,
    quiet: flags.quiet,
    onBoot,
  });
  await save();
  const last = boots.at(-1);
  if (flags.json) writeJson({ ...last, boots });
  process.exitCode = last?.status;
}

export async function consoleAction(flags: BoardFlags & { listen?: string }): Promise<void> {
  const { board, save } = await openBoard(flags);
  const [printed, findings]: [string[], Finding[]] = [[], []];
  const { terminal, close } =
    flags.listen === undefined
      ? (await import("../host/terminals.ts")).standardTerminal(flags.json ? (text) => printed.push(text) : undefined)
      : await (await import("../host/listen.ts")).listeningTerminal(flags.listen);
  try {
    const ending = await runConsole(board, terminal, {
      quiet: flags.quiet,
      onFinding: flags.json ? (finding) => findings.push(finding) : tell,
    });
    const { outcome, status } = ending;
    const handoff = ending.outcome === "handoff" ? decodeHandoff(ending.handoff) : undefined;
    if (flags.json) writeJson({ outcome, status, console: decodeUtf8(printed.join("")), handoff, findings });
    // Standard output is the serial log and nothing else.
    else if (outcome !== "prompt") writeError(`\n${formatOutcome({ outcome, handoff })}`);
    else writeOutput("\n");
    process.exitCode = status;
  } finally {
    close();
    await save();
  }
}
