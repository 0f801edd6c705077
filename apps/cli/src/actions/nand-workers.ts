import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { InputError } from "@dryboot/bytes";
import { type DumpJobResult, type DumpWorker, runDumpJob, type StreamOptions } from "@dryboot/nand-mtd/dump";
import { showProgress } from "../host/progress.ts";

/** More threads than this outrun any disk, and each costs memory. */
const USUAL_MAX_THREADS = 8;
const MAX_THREADS = 64;
/** Starting a thread takes as long as decoding this much. */
const BYTES_PER_THREAD = 16 << 20;

/** Lets the event loop turn between jobs, so that Ctrl-C is heard. */
const thisThread: DumpWorker = (job) => setImmediate().then(() => runDumpJob(job));

function startThread(): { run: DumpWorker; stop(): Promise<unknown> } {
  const thread = new Worker(new URL("nand.worker.js", import.meta.url), {
    resourceLimits: { maxYoungGenerationSizeMb: 2 },
  });
  const waiting: { resolve(result: DumpJobResult): void; reject(error: Error): void }[] = [];
  thread.on("message", (result) => waiting.shift()?.resolve(result));
  thread.on("error", (error) => {
    for (const { reject } of waiting.splice(0)) reject(error);
  });
  return {
    run: (job) =>
      new Promise((resolve, reject) => {
        waiting.push({ resolve, reject });
        thread.postMessage(job, [job.bytes.buffer]);
      }),
    stop: () => thread.terminate(),
  };
}

/** Lends threads and a progress line to work on `size` bytes. */
export async function withWorkers<T>(
  label: string,
  size: number,
  jobs: number | undefined,
  work: (options: StreamOptions) => Promise<T>,
): Promise<T> {
  if (jobs !== undefined && (jobs < 1 || jobs > MAX_THREADS))
    throw new InputError(`--jobs is from 1 to ${MAX_THREADS}, not ${jobs}`);
  const count = jobs ?? Math.min(availableParallelism(), USUAL_MAX_THREADS, Math.floor(size / BYTES_PER_THREAD));
  const threads = Array.from({ length: count > 1 ? count : 0 }, startThread);
  const progress = showProgress(label);
  try {
    return await work({
      workers: count > 1 ? threads.map(({ run }) => run) : [thisThread],
      onProgress: progress.update,
    });
  } finally {
    progress.end();
    await Promise.all(threads.map(({ stop }) => stop()));
  }
}
