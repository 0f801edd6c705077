import { parentPort } from "node:worker_threads";
import { type DumpJob, runDumpJob } from "@dryboot/nand-mtd/dump";

parentPort?.on("message", (job: DumpJob) => {
  const result = runDumpJob(job);
  parentPort?.postMessage(result, [result.bytes.buffer]);
});
