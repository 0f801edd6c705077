import { hex, InputError } from "@dryboot/bytes";
import type { Cut } from "@dryboot/register-bus";
import type { WriteRun } from "./recorder.ts";

/** One of `count` equal parts of the work. `index` counts from 1. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

/** Reads `I/N`. */
export function parseShard(text: string): Shard {
  const [index = 0, count = 0] = /^\d+\/\d+$/.test(text) ? text.split("/").map(Number) : [];
  if (index >= 1 && index <= count) return { index, count };
  throw new InputError(`--shard ${text}: expected I/N with I from 1 to N, such as 2/4`);
}

/** The cut after one operation and the cut before the next leave the same bytes, so they go to the same shard. */
export const inShard = (cut: number, shard?: Shard): boolean =>
  !shard || Math.floor((cut + 1) / 3) % shard.count === shard.index - 1;

const MOMENTS = ["before", "during", "after"] as const;

export const momentOf = (cut: number): Cut["when"] => MOMENTS[(cut - 1) % 3] ?? "before";

/** The run that a cut falls in. */
export function runOf(writes: readonly WriteRun[], cut: number): WriteRun {
  let [low, high] = [0, writes.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >>> 1;
    if ((writes[middle]?.firstCut ?? 0) <= cut) low = middle;
    else high = middle - 1;
  }
  const run = writes[low];
  if (!run) throw new RangeError("there are no writes");
  return run;
}

const operationsInto = (run: WriteRun, cut: number) => Math.floor((cut - run.firstCut) / 3);

/** Such as `during mmc0 write at 0x100200`. */
export function describeCut(writes: readonly WriteRun[], cut: number): string {
  const run = runOf(writes, cut);
  return `${momentOf(cut)} ${run.medium} ${run.kind} at 0x${hex(run.address + operationsInto(run, cut) * run.stride)}`;
}

/** When a cut's operation starts or ends, in seconds. A cut during it stands for all of that time. */
export function timeOf(writes: readonly WriteRun[], cut: number, edge: "start" | "end"): number {
  const run = runOf(writes, cut);
  const over = edge === "start" ? momentOf(cut) === "after" : momentOf(cut) !== "before";
  return run.start + ((run.end - run.start) * (operationsInto(run, cut) + (over ? 1 : 0))) / run.count;
}
