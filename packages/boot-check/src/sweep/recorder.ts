import type { Storage, StorageOperation, StorageWatcher } from "@dryboot/register-bus";
import type { Origin, Rig } from "../rig/rig.ts";

/** Whose write it is: the update's, or booting's own, after the update or before it. */
export type Phase = "update" | "boot-after" | "boot-before";

/** Like operations on neighbouring addresses, made by one command. Each has three cuts: before, during and after. */
export interface WriteRun extends Origin {
  readonly phase: Phase;
  readonly firstCut: number;
  readonly count: number;
  readonly medium: string;
  readonly kind: StorageOperation["kind"];
  readonly address: number;
  /** From one operation's address to the next. */
  readonly stride: number;
  /** The bytes in each operation. */
  readonly length: number;
  /** When the first starts and the last ends, in seconds of the board's time. */
  readonly start: number;
  readonly end: number;
}

/** A change to a medium. Power cannot interrupt a patch, so that has no cuts. */
export interface Change {
  readonly medium: string;
  readonly operation: StorageOperation;
  readonly patch: boolean;
}

const SLAB_SIZE = 1 << 20;

export const lengthOf = (operation: StorageOperation): number =>
  operation.kind === "erase" ? operation.length : operation.data.length;

/** Notes every change to a board's media, in order, with the line that made it. */
export class Recorder {
  readonly runs: { -readonly [Key in keyof WriteRun]: WriteRun[Key] }[] = [];
  operations = 0;
  #slab = new Uint8Array();
  #time = 0;

  /** Runs `body`, and returns its result and the changes that it made. */
  async record<T>(rig: Rig, phase: Phase, body: () => Promise<T>): Promise<{ result: T; changes: Change[] }> {
    const changes: Change[] = [];
    const epoch = this.#time - rig.time / 1e9;
    rig.board.state.watch(
      ({ name: medium }: Storage): StorageWatcher => ({
        patch: (offset, data) => {
          changes.push({ medium, patch: true, operation: this.#keep({ kind: "write", offset, data, duration: 0 }) });
        },
        operate: (operation) => {
          changes.push({ medium, patch: false, operation: this.#keep(operation) });
          this.#note(phase, medium, operation, rig.origin, epoch + rig.time / 1e9);
          return undefined;
        },
      }),
    );
    try {
      return { result: await body(), changes };
    } finally {
      rig.board.state.watch(undefined);
    }
  }

  #note(phase: Phase, medium: string, operation: StorageOperation, origin: Origin, now: number): void {
    const { kind, address = operation.offset } = operation;
    const length = lengthOf(operation);
    // A device may move the clock only once a whole transfer is done.
    const start = Math.max(now, this.#time);
    this.#time = start + operation.duration / 1e9;
    const last = this.runs.at(-1);
    const alike =
      last?.phase === phase &&
      last.medium === medium &&
      last.kind === kind &&
      last.length === length &&
      last.file === origin.file &&
      last.line === origin.line &&
      last.command === origin.command;
    const step = alike ? address - (last.address + (last.count - 1) * last.stride) : 0;
    // A NAND page is longer than the step to the next one, by its OOB bytes.
    if (alike && (last.count === 1 ? step > length / 2 && step <= length : step === last.stride)) {
      Object.assign(last, { count: last.count + 1, stride: step, end: this.#time });
    } else {
      const firstCut = 3 * this.operations + 1;
      this.runs.push({
        phase,
        firstCut,
        count: 1,
        medium,
        kind,
        address,
        stride: length,
        length,
        start,
        end: this.#time,
        ...origin,
      });
    }
    this.operations++;
  }

  #keep(operation: StorageOperation): StorageOperation {
    const records = operation.records && { ...operation.records, data: this.#copy(operation.records.data) };
    return operation.kind === "erase"
      ? { ...operation, records }
      : { ...operation, records, data: this.#copy(operation.data) };
  }

  /** An array of its own for each sector would cost more than the sector. */
  #copy(bytes: Uint8Array): Uint8Array {
    if (this.#slab.length < bytes.length) this.#slab = new Uint8Array(Math.max(SLAB_SIZE, bytes.length));
    const copy = this.#slab.subarray(0, bytes.length);
    copy.set(bytes);
    this.#slab = this.#slab.subarray(bytes.length);
    return copy;
  }
}
