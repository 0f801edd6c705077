import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

/** One figure of a benchmark. A file `tools/bench/NAME.bench.ts` exports `run(scratch)`, which returns these. */
export interface Figure {
  readonly what: string;
  readonly dryboot: string;
  /** The real tool's figure from the same run. */
  readonly peer?: string;
  readonly ratio?: string;
  readonly target: string;
  readonly met: boolean;
}

export const executable = fileURLToPath(new URL("../../apps/cli/dist/dryboot.js", import.meta.url));

/** The median time of some runs, in milliseconds. */
export async function medianTime(runs: number, body: () => unknown): Promise<number> {
  const times: number[] = [];
  for (let i = 0; i < runs; i++) {
    const start = performance.now();
    await body();
    times.push(performance.now() - start);
  }
  return times.sort((a, b) => a - b)[runs >> 1] ?? Number.NaN;
}

/** The best time of each side, in milliseconds. They take turns, so that a slow spell of the host favours none. */
export async function bestTimes(rounds: number, sides: readonly (() => unknown)[]): Promise<number[]> {
  const best = sides.map(() => Infinity);
  for (let round = 0; round < rounds; round++) {
    for (const [i, side] of sides.entries()) best[i] = Math.min(best[i] ?? Infinity, await medianTime(1, side));
  }
  return best;
}

/** Runs a whole process under GNU time. Any other exit status than `expected` throws. */
export function measureProcess(command: readonly string[], expected = 0) {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync("/usr/bin/time", ["-f", "%M", ...command], {
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
  if (status !== expected) throw new Error(`${command.join(" ")} ended with ${status}: ${stderr}`);
  return {
    milliseconds: performance.now() - start,
    peakMegabytes: (Number(stderr.trim().split("\n").at(-1)) * 1024) / 1e6,
    stdout,
  };
}
