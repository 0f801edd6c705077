// Runs the benchmarks whose names are given, or all of them, and prints a table.
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import type { Figure } from "./measure.ts";

// Node reads these certificates at every start, which would be counted against each process.
delete process.env.NODE_EXTRA_CA_CERTS;

const all = readdirSync(import.meta.dirname).flatMap((file) => /^(.*)\.bench\.ts$/.exec(file)?.[1] ?? []);
const wanted = process.argv.length > 2 ? process.argv.slice(2) : all;

console.log(`${cpus().length} x ${cpus()[0]?.model}, Node ${process.version}\n`);
console.log("| What | dryboot | Peer | Ratio | Target | Met |\n|---|---|---|---|---|---|");
for (const name of wanted) {
  const scratch = mkdtempSync(join(tmpdir(), "dryboot-bench-"));
  try {
    if (!all.includes(name)) throw new Error(`there are: ${all.join(", ")}`);
    const { run }: { run(scratch: string): Promise<Figure[]> } = await import(`./${name}.bench.ts`);
    for (const { what, dryboot, peer = "", ratio = "", target, met } of await run(scratch)) {
      console.log(`| ${[what, dryboot, peer, ratio, target, met ? "yes" : "no"].join(" | ")} |`);
    }
  } catch (error) {
    console.error(`Benchmark ${name} did not run: ${error instanceof Error ? error.message : error}`);
    process.exitCode = 1;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
