import { AddressSpace, Clock, type Finding, Ram } from "@dryboot/register-bus";
import type { BoardInfo } from "./board-info.ts";
import type { Command } from "./command.ts";
import { generalCommands } from "./commands/general.ts";
import type { EnvironmentStore } from "./env/store.ts";
import { type Ending, Shell } from "./shell.ts";
import { ScriptedTerminal } from "./terminal/terminal.ts";
import type { Volumes } from "./volume.ts";

export interface SessionOptions {
  /** Added to the general commands. */
  readonly commands?: readonly Command[];
  /** Changes to a 64-bit little-endian board with 256 MiB of RAM at address 0. */
  readonly board?: Partial<BoardInfo>;
  /** In place of the RAM of `board.banks`. */
  readonly bus?: AddressSpace;
  readonly clock?: Clock;
  readonly environmentStore?: EnvironmentStore;
  readonly volumes?: Volumes;
  readonly maxSteps?: number;
}

/** A shell on a bare board, for trying commands with no board description. */
export interface Session {
  readonly shell: Shell;
  readonly findings: Finding[];
  /** How the last `run` or `type` ended. */
  readonly ending: Ending | undefined;
  /** Runs a script and returns what it printed. */
  run(script: string): Promise<string>;
  /** Types lines at the prompt and returns the transcript, without the last prompt. */
  type(...lines: string[]): Promise<string>;
}

const BARE_BOARD: BoardInfo = {
  name: "bare",
  version: "2026.07",
  architecture: "sandbox",
  wordBits: 64,
  banks: [{ base: 0, size: 256 << 20 }],
  reserved: [],
  loadAddress: 0,
  maxArgs: 64,
  lineSize: 1024,
  prompt: "=> ",
  environment: { size: 0x2000, redundant: false, defaults: {}, overwrite: false },
};

export function createSession(options: SessionOptions = {}): Session {
  const board = { ...BARE_BOARD, ...options.board };
  const byteOrder = board.architecture === "powerpc" ? "big" : "little";
  const bus = options.bus ?? new AddressSpace({ addressBits: board.wordBits, byteOrder });
  if (!options.bus) for (const { base, size } of board.banks) bus.map(base, new Ram({ size }));
  const findings: Finding[] = [];
  const typed: string[] = [];
  let output = "";
  let ending: Ending | undefined;
  const next = (): IteratorResult<string> =>
    typed.length > 0 ? { value: typed.shift() ?? "" } : { done: true, value: undefined };
  const terminal = new ScriptedTerminal(
    (text) => {
      output += text;
    },
    { [Symbol.iterator]: () => ({ next }) },
  );
  const { clock = new Clock(), environmentStore, volumes, maxSteps } = options;
  const shell = new Shell({
    board,
    bus,
    clock,
    terminal,
    environmentStore,
    maxSteps,
    report: (finding) => findings.push(finding),
  });
  shell.commands.add(...generalCommands(shell, volumes), ...(options.commands ?? []));

  const capture = async (body: () => Promise<number>) => {
    output = "";
    ending = await shell.attempt(body);
    return output;
  };
  return {
    shell,
    findings,
    get ending() {
      return ending;
    },
    run: (script) => capture(() => shell.runScript(script)),
    async type(...lines) {
      typed.push(...lines);
      const transcript = await capture(() => shell.prompt());
      return transcript.endsWith(board.prompt) ? transcript.slice(0, -board.prompt.length) : transcript;
    },
  };
}
