import { parentPort, workerData } from "node:worker_threads";
import { recordSweep, type SweepJob } from "../actions/sweep-job.ts";

const { flags, shard } = workerData as SweepJob;
recordSweep(flags)
  .then((sweep) => sweep.run({ shard, bail: flags.bail, onProgress: (cut) => parentPort?.postMessage(cut) }))
  .then((report) => parentPort?.postMessage(report));
