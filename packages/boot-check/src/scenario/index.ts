export { formatScenario, toJunit } from "./format.ts";
export { runScenario, type ScenarioOptions, type ScenarioResult, type StepResult } from "./run.ts";
export { Scenario, type ScenarioFiles } from "./scenario.ts";
export { scenarioJsonSchema } from "./schema.ts";
export { stepsAsUpdate } from "./steps.ts";
