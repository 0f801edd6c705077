import { MILLISECOND } from "@dryboot/register-bus";
import type { Terminal } from "@dryboot/ucmd-core";
import type { SerialLine } from "./serial-line.ts";

/** Takes its turn after each slice of virtual time. Returns false when the run should end for want of input. */
export type Typist = (slice: number) => Promise<boolean>;

/** How long, by the host's clock, a script's first late line is waited for before the firmware goes on without it. */
const PATIENCE = 250 * MILLISECOND;
const MAX_BURST = 4096;

const hostTime = () => performance.now() * MILLISECOND;

/** Types keys as they come, and holds virtual time back to the wall clock. */
export function liveTypist(terminal: Terminal, line: SerialLine): Typist {
  let due = hostTime();
  return async (slice) => {
    due = Math.max(due + slice, hostTime() - slice);
    let [typed, byte] = ["", await terminal.read(Math.max(0, due - hostTime()))];
    // With nothing typed, this only tells whether the terminal has gone.
    if (byte === undefined) return !terminal.takeInterrupt();
    for (; byte !== undefined; byte = typed.length < MAX_BURST ? await terminal.read(0) : undefined) {
      typed += String.fromCharCode(byte);
    }
    line.type(typed);
    return true;
  };
}

/** The result of `promise`, if it comes in time. */
async function within<T>(nanoseconds: number, promise: Promise<T>): Promise<T | undefined> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const late = new Promise<undefined>((resolve) => {
    timer = setTimeout(() => resolve(undefined), nanoseconds / MILLISECOND);
  });
  return Promise.race([promise, late]).finally(() => clearTimeout(timer));
}

/**
 * Types each piece of a script when the firmware is ready for it. A script that is slow to come may itself be waiting
 * for output, so the firmware goes on meanwhile, at the pace of the wall clock.
 */
export function scriptedTypist(script: AsyncIterable<string> | Iterable<string>, line: SerialLine): Typist {
  const pieces = (async function* () {
    yield* script;
  })();
  let pending: Promise<IteratorResult<string>> | undefined;
  let [ended, wasIdle, patient] = [false, false, true];
  return async (slice) => {
    const attention = line.attention();
    const settled = wasIdle && attention === "idle";
    wasIdle = attention === "idle";
    if (attention === "busy" || ended) return !settled;
    pending ??= pieces.next();
    const next = await within(patient ? PATIENCE : slice, pending);
    patient &&= next !== undefined;
    if (!next) return true;
    pending = undefined;
    ended = next.done === true;
    if (!next.done) line.type(next.value);
    return true;
  };
}
