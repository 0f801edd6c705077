import { dumpProcessor, type GdbStub, type Stop, SymbolTable } from "@dryboot/cpu-603e";
import { MILLISECOND, SECOND } from "@dryboot/register-bus";
import type { Terminal } from "@dryboot/ucmd-core";
import type { Firmware } from "./firmware.ts";
import { SerialLine } from "./serial-line.ts";
import { liveTypist, scriptedTypist } from "./typists.ts";

export interface FirmwareRunOptions {
  /** A person's terminal. With one, virtual time is held back to the wall clock. */
  readonly terminal?: Terminal;
  /** Otherwise: byte strings, each typed when the firmware next waits for input. Add the line ends yourself. */
  readonly input?: AsyncIterable<string> | Iterable<string>;
  /** A byte string. With one, the firmware counts as waiting for input only when this is the last that it printed. */
  readonly prompt?: string;
  /** Hears the console in byte strings, with LF line ends. */
  readonly onOutput?: (text: string) => void;
  /** A byte string that ends the run when it has been printed. */
  readonly until?: string;
  /** In virtual nanoseconds from now. The default is none at a terminal or under a debugger, and otherwise 60 s. */
  readonly timeLimit?: number;
  readonly debugger?: GdbStub;
  /** For the report of a crash. The default is the image's own. */
  readonly symbols?: SymbolTable;
  /** Ends the run. */
  readonly signal?: { readonly aborted: boolean };
}

export interface FirmwareEnding {
  /** `prompt`: the input has ended, and the firmware waits for more. `left`: the user or the debugger ended the run. */
  readonly outcome: "until" | "prompt" | "left" | "returned" | "timeout" | "hang" | "crash";
  /** 0 for success, 1 for failure. */
  readonly status: number;
  readonly message: string;
  /** After a timeout, a hang or a crash: the registers and the last few instructions. */
  readonly dump?: string;
  /** The virtual time since power-on, in nanoseconds. */
  readonly time: number;
}

type Verdict = Pick<FirmwareEnding, "outcome" | "message"> & { readonly good?: boolean };

const SLICE = 10 * MILLISECOND;
/** By the host's clock, in milliseconds: how often sockets and signals get their turn. */
const YIELD_EVERY = 30;
const LEFT: Verdict = { outcome: "left", message: "the run was ended", good: true };

/** The UART goes on sending after the processor has stopped. */
function drain({ machine, uart }: Firmware, line: SerialLine): void {
  machine.clock.waitFor(() => line.matched || uart.file.registers.LSR.TEMT.value === 1, SECOND);
}

function judge(firmware: Firmware, stop: Stop, debugged: boolean): Verdict | undefined {
  const { returned } = firmware;
  if (returned !== undefined) {
    return { outcome: "returned", message: `the program returned ${returned}`, good: returned === 0 };
  }
  if (debugged || !("message" in stop)) return undefined;
  return { outcome: stop.reason === "crash" ? "crash" : "hang", message: stop.message };
}

async function runToVerdict(firmware: Firmware, line: SerialLine, options: FirmwareRunOptions): Promise<Verdict> {
  const { terminal, input = [], debugger: gdb, timeLimit = terminal || gdb ? Infinity : 60 * SECOND } = options;
  const typist = terminal ? liveTypist(terminal, line) : scriptedTypist(input, line);
  const { cpu } = firmware;
  const end = cpu.now + timeLimit;
  for (let lastYield = performance.now(); !line.matched; ) {
    await gdb?.released();
    if (gdb?.state === "killed" || options.signal?.aborted) return LEFT;
    const start = cpu.now;
    if (start >= end) return { outcome: "timeout", message: `the time limit of ${timeLimit / SECOND} s has passed` };
    const stop = cpu.run(Math.min(SLICE, end - start));
    const debugged = gdb?.state === "running";
    const verdict = judge(firmware, stop, debugged);
    if (verdict || stop.reason === "crash") drain(firmware, line);
    emit(line.takeOutput(), options);
    if (verdict) return verdict;
    gdb?.report(stop);
    if (!line.matched && !(await typist(cpu.now - start))) {
      if (terminal) return LEFT;
      if (!debugged)
        return { outcome: "prompt", message: "the firmware waits for input, and there is no more", good: true };
    }
    if (stop.reason === "stuck" || performance.now() - lastYield > YIELD_EVERY) {
      await new Promise((resolve) => setTimeout(resolve, 0));
      lastYield = performance.now();
    }
  }
  return LEFT;
}

function emit(text: string, { terminal, onOutput }: FirmwareRunOptions): void {
  if (text === "") return;
  terminal?.write(text);
  onOutput?.(text);
}

/** Runs firmware with its UART on a terminal or a script, until something ends the run. It can be run again after. */
export async function runFirmware(firmware: Firmware, options: FirmwareRunOptions = {}): Promise<FirmwareEnding> {
  const line = new SerialLine(firmware, options);
  const verdict = await runToVerdict(firmware, line, options);
  emit(line.takeOutput(true), options);
  firmware.onOutput = undefined;
  const { outcome, message, good }: Verdict = line.matched
    ? { outcome: "until", message: "the text was printed" }
    : verdict;
  const status = (options.until ? line.matched : good) ? 0 : 1;
  options.debugger?.exit(status);
  const stopped = outcome === "crash" || outcome === "hang" || outcome === "timeout";
  const { symbols = new SymbolTable(firmware.symbols, firmware.relocation) } = options;
  const dump = stopped ? dumpProcessor(firmware.cpu, symbols) : undefined;
  return { outcome, status, message, dump, time: firmware.cpu.now };
}
