import { statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { mergeSweeps, type Shard, type Sweep, type SweepReport } from "@dryboot/boot-check";
import { showProgress } from "../host/progress.ts";
import type { SweepFlags, SweepJob } from "./sweep-job.ts";

/** A sweep that one thread ends within this many milliseconds is not worth starting others for. */
const PATIENCE = 400;

class TakesLong extends Error {}

function inThread(job: SweepJob, threads: Worker[], onProgress: (cut: number) => void): Promise<SweepReport> {
  const thread = new Worker(new URL("sweep.worker.js", import.meta.url), { workerData: job });
  threads.push(thread);
  return new Promise((resolve, reject) => {
    thread.on("error", reject);
    thread.on("message", (message: number | SweepReport) =>
      typeof message === "number" ? onProgress(message) : resolve(message),
    );
  });
}

/** A pipe can be read only once, so no other thread could open the same board. */
function readsPipe(flags: SweepFlags): boolean {
  const paths = Object.values(flags)
    .flat()
    .flatMap((value) => (typeof value === "string" ? [value.replace(/^\d+=/, "")] : []));
  const isPipe = (path: string) =>
    path.startsWith("/dev/") || (path.length < 256 && statSync(path, { throwIfNoEntry: false })?.isFIFO());
  return paths.some((path) => path === "-" || isPipe(path));
}

/** Judges the cuts on this thread and, if that takes long, on more. */
export async function runOnThreads(
  sweep: Sweep,
  flags: SweepFlags,
  shard: Shard,
  jobs = availableParallelism(),
): Promise<SweepReport> {
  const { bail } = flags;
  const count = readsPipe(flags) || bail ? 1 : jobs;
  const progress = showProgress("Cutting power");
  const reached = new Map<number, number>();
  const tell = (part: number) => async (cut: number) => {
    reached.set(part, cut);
    progress.update([...reached.values()].reduce((sum, done) => sum + done) / reached.size, sweep.plan.totalCuts);
    await setImmediate();
  };
  const threads: Worker[] = [];
  try {
    const deadline = count > 1 ? performance.now() + PATIENCE : Infinity;
    const onProgress = (cut: number) => (performance.now() > deadline ? Promise.reject(new TakesLong()) : tell(0)(cut));
    return await sweep.run({ shard, bail, onProgress }).catch(async (error) => {
      if (!(error instanceof TakesLong)) throw error;
      const parts = Array.from({ length: count }, (_, i) => ({
        index: shard.index + i * shard.count,
        count: shard.count * count,
      }));
      const reports = parts.map((part, i) =>
        i === 0 ? sweep.run({ shard: part, onProgress: tell(i) }) : inThread({ flags, shard: part }, threads, tell(i)),
      );
      return mergeSweeps(await Promise.all(reports), shard);
    });
  } finally {
    progress.end();
    await Promise.all(threads.map((thread) => thread.terminate()));
  }
}
