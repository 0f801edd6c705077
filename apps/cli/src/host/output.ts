import { writeSync } from "node:fs";

const FLUSH_SIZE = 1 << 16;
const STATUS_OF_SIGPIPE = 141;

let pending = "";
let scheduled = false;

/** Writes all of it now. Node's own streams would queue without limit behind a slow reader, and cost time to load. */
export function writeBytes(descriptor: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length; ) {
    try {
      done += writeSync(descriptor, bytes, done);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "EPIPE") process.exit(STATUS_OF_SIGPIPE);
      if (code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

export function flushOutput(): void {
  const text = pending;
  pending = "";
  scheduled = false;
  writeBytes(1, Buffer.from(text, "latin1"));
}

/** A board's console, in byte strings, to standard output. It appears at the latest when dryboot waits. */
export function writeConsole(text: string): void {
  pending += text;
  if (pending.length >= FLUSH_SIZE) flushOutput();
  else if (!scheduled) setImmediate(flushOutput);
  scheduled = pending !== "";
}

/** Unicode text to standard output. */
export function writeOutput(text: string): void {
  flushOutput();
  writeBytes(1, Buffer.from(text));
}

export const writeJson = (value: unknown): void => writeOutput(`${JSON.stringify(value, undefined, 2)}\n`);

export function writeError(text: string): void {
  flushOutput();
  writeBytes(2, Buffer.from(text));
}
