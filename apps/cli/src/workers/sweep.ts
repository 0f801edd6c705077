import { parentPort, workerData } from "node:worker_threads";
import { recordSweep, type SweepJob } from "../actions/sweep-job.ts";

const { flags, shard } = workerData as SweepJob;
const sweep = await recordSweep(flags);
parentPort?.postMessage(
  await sweep.run({ shard, bail: flags.bail, onProgress: (cut) => parentPort?.postMessage(cut) }),
);
