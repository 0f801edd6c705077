import { accessSync, constants, statSync } from "node:fs";
import { dirname } from "node:path";
import { isatty } from "node:tty";
import { FindingLog, formatFinding } from "@dryboot/boards";
import {
  type FirmwareEnding,
  type FirmwareRunOptions,
  readSymbols,
  runFirmware,
  SymbolTable,
  startFirmware,
} from "@dryboot/boards/firmware";
import { decodeUtf8, encodeUtf8, InputError, printable } from "@dryboot/bytes";
import { type Report, SECOND } from "@dryboot/register-bus";
import type { BoardFlags } from "../board-options.ts";
import { readSmallFile, refuseOverwrite, writeAtomically } from "../host/files.ts";
import { writeConsole, writeError, writeJson } from "../host/output.ts";
import { type HostTerminal, inputLines, standardTerminal } from "../host/terminals.ts";
import { openBoard } from "../open-board.ts";

interface FirmwareFlags extends BoardFlags {
  readonly initrd?: string;
  readonly bootargs?: string;
  readonly until?: string;
  readonly prompt?: string;
  readonly timeLimit?: number;
  readonly listen?: string;
  readonly saveSnapshot?: string;
  readonly snapshot?: string;
  readonly gdb?: string;
  readonly profile?: string;
  readonly profileDepth?: number;
  readonly symbols?: string;
  readonly relocation?: number;
  readonly interpret?: boolean;
}

const MAX_FILE = 1100 << 20;
const MAX_OF_A_KIND = 3;

const read = (name: string) => ({ bytes: readSmallFile(name, MAX_FILE), name });
const ifGiven = <T>(value: string | undefined, use: (value: string) => T) =>
  value === undefined ? undefined : use(value);

async function* typedLines(): AsyncGenerator<string> {
  for await (const line of inputLines()) yield `${line}\n`;
}

async function openTerminal({ listen, json }: FirmwareFlags): Promise<HostTerminal | undefined> {
  if (listen !== undefined) return (await import("../host/listen.ts")).listeningTerminal(listen);
  return isatty(0) && !json ? standardTerminal() : undefined;
}

/** So that a long run does not end in a file that cannot be written. */
function checkOutputs(image: string, flags: FirmwareFlags): void {
  const inputs = [image, flags.initrd, flags.symbols, ...(flags.flash ?? [])].filter((name) => name !== undefined);
  for (const output of [flags.saveSnapshot, flags.profile].filter((name) => name !== undefined)) {
    accessSync(dirname(output), constants.W_OK);
    if (statSync(output, { throwIfNoEntry: false })?.isDirectory()) {
      throw new InputError("it is a folder, not a file", { file: output });
    }
    refuseOverwrite(output, inputs);
  }
}

function formatEnding({ outcome, message, dump = "", time }: FirmwareEnding, until: string | undefined): string {
  const missing = until === undefined || outcome === "until" ? "" : `; "${printable(until)}" was not printed`;
  return `\nStopped at ${(time / SECOND).toFixed(3)} s of virtual time: ${message}${missing}.\n${dump}`;
}

/** A driver for a whole family of chips writes to many registers that this one lacks, and would bury the console. */
function printFindings(): Report {
  const counts = new Map<string, number>();
  return (finding) => {
    const count = (counts.get(finding.code) ?? 0) + 1;
    counts.set(finding.code, count);
    if (count <= MAX_OF_A_KIND) writeError(formatFinding(finding));
    if (count === MAX_OF_A_KIND + 1) writeError(`More findings of ${finding.code} are left out; --json lists them.\n`);
  };
}

export async function firmwareAction(image: string, flags: FirmwareFlags): Promise<void> {
  if (flags.until === "") throw new InputError("--until needs some text");
  if (flags.prompt === "") throw new InputError("--prompt needs some text");
  checkOutputs(image, flags);
  const file = read(image);
  const { board, save } = await openBoard(flags);
  const log = new FindingLog(flags.json || flags.quiet ? undefined : printFindings());
  const firmware = await startFirmware(board, file, {
    report: log.report,
    initrd: ifGiven(flags.initrd, read)?.bytes,
    bootargs: ifGiven(flags.bootargs, encodeUtf8),
    snapshot: ifGiven(flags.snapshot, read),
    interpret: flags.interpret,
  });
  const relocation = flags.relocation ?? firmware.relocation;
  const symbols =
    ifGiven(flags.symbols, (name) => readSymbols(read(name), relocation)) ??
    new SymbolTable(firmware.symbols, relocation);
  const writeProfile = await ifGiven(flags.profile, async (name) =>
    (await import("./firmware-profile.ts")).profileTo(name, firmware, symbols, flags.profileDepth),
  );

  const gdb = await ifGiven(flags.gdb, async (address) => (await import("../host/gdb.ts")).serveGdb(address, firmware));
  const interruption = new AbortController();
  const interrupt = () => {
    interruption.abort();
    gdb?.stub.detach();
  };
  const printed: string[] = [];
  let host: HostTerminal | undefined;
  let ending: FirmwareEnding;
  try {
    host = await openTerminal(flags);
    process.once("SIGINT", interrupt).once("SIGTERM", interrupt);
    const options: FirmwareRunOptions = {
      terminal: host?.terminal,
      input: isatty(0) ? [] : typedLines(),
      onOutput: flags.json ? (text) => printed.push(text) : host ? undefined : writeConsole,
      until: ifGiven(flags.until, encodeUtf8),
      prompt: ifGiven(flags.prompt, encodeUtf8),
      timeLimit: flags.timeLimit && flags.timeLimit * SECOND,
      debugger: gdb?.stub,
      symbols,
      signal: interruption.signal,
    };
    ending = await runFirmware(firmware, options);
  } finally {
    process.off("SIGINT", interrupt).off("SIGTERM", interrupt);
    host?.close();
    gdb?.close();
    // A read that is still waiting would keep the process alive.
    process.stdin.destroy();
    await save();
  }

  if (flags.json) writeJson({ ...ending, console: decodeUtf8(printed.join("")), findings: log.findings });
  else if (ending.status !== 0) writeError(formatEnding(ending, flags.until));
  else if (isatty(1)) writeError("\n");
  await ifGiven(flags.saveSnapshot, (name) => writeAtomically(name, (sink) => sink.write(firmware.snapshot())));
  await writeProfile?.();
  process.exitCode = ending.status;
}
