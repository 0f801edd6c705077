import { type RunReport, readScript } from "@dryboot/boards";
import { InputError } from "@dryboot/bytes";
import type { Rig } from "../rig/rig.ts";
import type { Update } from "../sweep/sweep.ts";
import type { KeyPath, Scenario } from "./scenario.ts";
import { ACTIONS, type ScenarioStep } from "./schema.ts";

/** Resets in a row after which a `boot` step gives up. */
const MAX_RESETS = 10;

const linesOf = (texts: string | readonly string[] = []) =>
  typeof texts === "string" ? texts.replace(/\n$/, "").split("\n") : texts;

export const actionOf = (step: ScenarioStep): string => ACTIONS.find((key) => step[key] !== undefined) ?? "";

/** Boots some times, each through U-Boot's own resets. The console and findings are those of all the boots. */
async function bootTimes(rig: Rig, times: number, input: readonly string[]): Promise<RunReport> {
  const reports = [await rig.boot(input)];
  for (let done = 0, resets = 0; ; reports.push(await rig.boot(input))) {
    const last = reports.at(-1) as RunReport;
    if (last.outcome === "reset" && ++resets < MAX_RESETS) continue;
    resets = 0;
    if (++done >= times)
      return {
        ...last,
        console: reports.map(({ console }) => console).join(""),
        findings: reports.flatMap(({ findings }) => findings),
      };
  }
}

async function outside({ linux }: Rig, scenario: Scenario, step: ScenarioStep): Promise<void> {
  const { fw_setenv, write, remove, corrupt, "mark-bad": bad, panic } = step;
  if (fw_setenv)
    await linux.setenv(Object.fromEntries(Object.entries(fw_setenv).map(([name, value]) => [name, value ?? ""])));
  if (write) {
    const { image, disk = "", path, offset, mtd, volume } = write;
    await linux.write(
      mtd === undefined ? (path === undefined ? { disk, offset } : { disk, path }) : { mtd, volume },
      scenario.source(image),
    );
  }
  if (remove) await linux.remove(remove);
  if (corrupt) {
    const { disk = "", path = "", medium, at } = corrupt;
    await linux.corrupt(medium === undefined ? { disk, path, at } : { medium, at: at ?? 0 });
  }
  if (bad) await linux.markBad(bad.block, bad.nand);
  if (panic !== undefined) await linux.panic(panic);
}

/** Carries out one step other than a sweep. Those that run U-Boot return what came of it. */
export function perform(
  rig: Rig,
  scenario: Scenario,
  step: ScenarioStep,
  path: KeyPath,
): Promise<RunReport | undefined> {
  const action = actionOf(step);
  const input = linesOf(step.input);
  rig.place = {
    file: scenario.file,
    line: scenario.lineOf(path),
    command: step.name ?? [action, step.write?.image].filter(Boolean).join(" "),
  };
  return scenario.at([...path, action], async () => {
    if (step.boot !== undefined) return bootTimes(rig, step.boot ?? 1, input);
    if (step.run !== undefined) return rig.run(step.run, input);
    if (step.script !== undefined) return rig.run(readScript(...scenario.read(step.script)), input);
    if (step.type !== undefined) return rig.type(linesOf(step.type));
    if (step.reset) rig.reset(step.reset);
    for (const [name, level] of Object.entries(step.hold ?? {})) await rig.hold(name, level);
    await outside(rig, scenario, step);
    return undefined;
  });
}

/** Steps as the update of a sweep. By default they are all of the scenario's. */
export function stepsAsUpdate(scenario: Scenario, steps = scenario.data.steps, path: KeyPath = ["steps"]): Update {
  return async (rig) => {
    for (const [i, step] of steps.entries()) {
      const report = step.sweep || step.cut ? undefined : await perform(rig, scenario, step, [...path, i]);
      await scenario.at([...path, i], () => {
        if (step.sweep || step.cut) throw new InputError("an update cannot hold a sweep or a cut of its own");
        if (report?.outcome === "hang" || report?.outcome === "crash")
          throw new InputError(`the update does not finish: it ends in a ${report.outcome}`);
      });
    }
  };
}
