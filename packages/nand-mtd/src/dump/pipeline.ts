import { alignUp } from "@dryboot/bytes";
import type { PageLayout } from "../format/ecc/layout.ts";
import { type DumpJob, type DumpJobResult, type DumpWorker, runDumpJob } from "./job.ts";
import { rawPageSize } from "./raw-page.ts";

const JOB_BYTES = 1 << 20;
const JOBS_PER_WORKER = 2;

export interface StreamOptions {
  /** Threads to share the work among. Without any, it is done in the caller's. */
  readonly workers?: readonly DumpWorker[];
  /** Called as pages are finished. Throwing from it stops the work. */
  readonly onProgress?: (done: number, total: number) => void;
}

/** Consecutive pages of a chip that are all in good blocks or all in one bad block. */
export interface Run {
  readonly firstPage: number;
  readonly pages: number;
  readonly bad: boolean;
}

const pagesPerJob = (layout: PageLayout) => Math.ceil(JOB_BYTES / rawPageSize(layout));

export function* runsOf(
  layout: PageLayout,
  total: number,
  blockPages: number,
  bad: ReadonlySet<number>,
): Generator<Run> {
  for (let firstPage = 0; firstPage < total; ) {
    const limit = Math.min(total, firstPage + pagesPerJob(layout));
    let block = Math.floor(firstPage / blockPages);
    const isBad = bad.has(block++);
    while (!isBad && block * blockPages < limit && !bad.has(block)) block++;
    const end = Math.min(limit, block * blockPages);
    yield { firstPage, pages: end - firstPage, bad: isBad };
    firstPage = end;
  }
}

interface Stages {
  readonly task: DumpJob["task"];
  /** Puts a run's input into `bytes`, or returns false if the run needs no job. */
  load(run: Run, bytes: Uint8Array): boolean;
  finish(run: Run, result: DumpJobResult | undefined): void;
}

/** Keeps the workers busy and finishes the runs in order. Memory is a few buffers for each worker, used over and over. */
export async function runPipeline(
  layout: PageLayout,
  runs: Iterable<Run>,
  options: StreamOptions,
  stages: Stages,
): Promise<void> {
  const workers: readonly DumpWorker[] = options.workers?.length ? options.workers : [async (job) => runDumpJob(job)];
  const queue: { run: Run; result: Promise<DumpJobResult> | undefined }[] = [];
  const spare: Uint8Array<ArrayBuffer>[] = [];
  const finishOldest = async () => {
    const oldest = queue.shift();
    const result = await oldest?.result;
    if (oldest) stages.finish(oldest.run, result);
    if (result) spare.push(result.bytes);
  };

  let turn = 0;
  for (const run of runs) {
    if (queue.length >= JOBS_PER_WORKER * workers.length) await finishOldest();
    const bytes = spare.pop() ?? new Uint8Array(alignUp(pagesPerJob(layout) * rawPageSize(layout), 4));
    const job = { task: stages.task, layout, pages: run.pages, bytes };
    const result = stages.load(run, bytes) ? workers[turn++ % workers.length]?.(job) : undefined;
    if (!result) spare.push(bytes);
    // A failure is thrown when the job's turn comes; until then it must not count as unhandled.
    result?.catch(() => {});
    queue.push({ run, result });
  }
  while (queue.length > 0) await finishOldest();
}

export const erasedBytes = (length: number): Uint8Array => new Uint8Array(length).fill(0xff);
