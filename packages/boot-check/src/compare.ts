import { Board, type RunReport, runScript, type ScriptInput } from "@dryboot/boards";
import { decodeUtf8, printable } from "@dryboot/bytes";
import type { UbootVersion } from "@dryboot/ucmd-core";

/** One thing that a run did. */
export interface RunEvent {
  readonly file?: string;
  readonly line?: number;
  /** Such as "runs `echo a`" or "`test abc` returns 1". */
  readonly did: string;
}

export interface Comparison {
  readonly runs: readonly (RunReport & { readonly uboot: UbootVersion })[];
  /** What each run did at the first place where they part. Absent if they never do. */
  readonly parting?: readonly [RunEvent, RunEvent];
}

const MAX_EVENTS = 1_000_000;

async function trace(board: Board, script: ScriptInput, uboot: UbootVersion) {
  const events: RunEvent[] = [];
  const fork = new Board(board.description, { ...board.options, uboot, state: board.state.fork() });
  let printed = "";
  const report = await runScript(fork, script, {
    onOutput: (text) => {
      printed += text;
    },
    onPower: ({ shell }) => {
      const running: string[] = [];
      const note = (did: string) => {
        const { file, line } = shell.location ?? {};
        if (events.length < MAX_EVENTS) events.push({ file: file && decodeUtf8(file), line, did: decodeUtf8(did) });
      };
      const flush = () => {
        if (printed) note(`prints ${JSON.stringify(printed.slice(0, 400))}`);
        printed = "";
      };
      shell.watchers.push({
        enterCommand: (_, argv) => {
          running.push(argv.join(" "));
          note(`runs \`${running.at(-1)}\``);
        },
        leaveCommand: ({ name }, status) => {
          // `exit` passes its status on in a code of its own, and what counts is whether the script goes on.
          const command = running.pop();
          if (name !== "exit") note(`\`${command}\` returns ${status}`);
          if (name === "version") printed = "";
          flush();
        },
        stepped: flush,
      });
    },
  });
  const { outcome, status, handoff } = report;
  events.push({
    did: handoff
      ? `hands off with "${handoff.bootargs}"`
      : `ends at ${outcome === "prompt" ? "the prompt" : `a ${outcome}`} with status ${status}`,
  });
  return { events, report: { uboot, ...report } };
}

/** Runs a script as two versions of U-Boot would, and finds the first command, status or output that differs. */
export async function compareVersions(
  board: Board,
  script: ScriptInput,
  versions: readonly [UbootVersion, UbootVersion],
): Promise<Comparison> {
  const [a, b] = [await trace(board, script, versions[0]), await trace(board, script, versions[1])];
  const at = a.events.findIndex(({ did, line }, i) => did !== b.events[i]?.did || line !== b.events[i]?.line);
  const [first, second] = [a.events[at], b.events[at]];
  return { runs: [a.report, b.report], parting: first && second && [first, second] };
}

export function formatComparison({ runs, parting }: Comparison): string {
  const versions = runs.map(({ uboot }) => uboot);
  if (!parting) return `U-Boot ${versions.join(" and ")} run the same commands, with the same statuses and output.\n`;
  const lines = parting.map(
    ({ file, line, did }, i) => `  ${versions[i]}  ${file ? `${file}:${line}: ` : ""}${printable(did)}\n`,
  );
  return `U-Boot ${versions.join(" and ")} part here:\n${lines.join("")}`;
}
