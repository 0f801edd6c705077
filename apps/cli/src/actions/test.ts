import { Coverage, parseShard } from "@dryboot/boot-check";
import { formatScenario, runScenario, type ScenarioResult, toJunit } from "@dryboot/boot-check/scenario";
import { refuseOverwrite, writeAtomically } from "../host/files.ts";
import { writeJson, writeOutput } from "../host/output.ts";
import { openScenario } from "../host/scenario-files.ts";

interface TestFlags {
  readonly junit?: string;
  readonly lcov?: string;
  readonly shard?: string;
  readonly json?: boolean;
}

export async function testAction(files: string[], flags: TestFlags): Promise<void> {
  const { index, count } = parseShard(flags.shard ?? "1/1");
  const protect = (input: string) => {
    for (const output of [flags.junit, flags.lcov]) if (output !== undefined) refuseOverwrite(output, [input]);
  };
  files.forEach(protect);
  // Every shard must see the same order, whatever its shell does with `*`.
  const ordered = count > 1 ? files.toSorted() : files;
  const scenarios = ordered.filter((_, i) => i % count === index - 1).map((file) => openScenario(file, protect));
  const coverage = flags.lcov === undefined ? undefined : new Coverage();
  const results: ScenarioResult[] = [];
  for (const scenario of scenarios) {
    const result = await runScenario(scenario, { coverage });
    results.push(result);
    if (!flags.json) writeOutput(formatScenario(result));
  }
  const save = (file: string, text: string) => writeAtomically(file, (sink) => sink.write(Buffer.from(text)));
  if (flags.junit !== undefined) await save(flags.junit, toJunit(results));
  if (flags.lcov !== undefined) await save(flags.lcov, coverage?.lcov() ?? "");
  const failed = results.filter(({ passed }) => !passed).length;
  if (flags.json) writeJson({ passed: results.length - failed, failed, scenarios: results });
  else writeOutput(`\n${results.length - failed} passed, ${failed} failed\n`);
  process.exitCode = failed > 0 ? 1 : 0;
}
