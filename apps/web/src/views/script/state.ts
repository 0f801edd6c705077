import type { Finding } from "@dryboot/register-bus";
import { computed, effect } from "@preact/signals";
import { ready } from "../../state/bench.ts";
import { DEFAULT_BOARD } from "../../state/link.ts";
import { Task } from "../../state/task.ts";
import { boardThread } from "../../state/threads.ts";
import { environment, script, setup } from "../../state/workspace.ts";
import type { ScriptRun } from "../../worker/scripts.ts";

/** In milliseconds: how long typing must rest before lint runs. */
const LINT_DELAY = 250;

const scripts = boardThread.service("scripts");
const inputs = computed(() => [script.value, environment.value, setup.value] as const);

export const linting = new Task<readonly Finding[]>();
export const running = new Task<ScriptRun & { readonly inputs: typeof inputs.value; readonly booted: boolean }>();

/** The last run, if nothing has been edited since. */
export const freshRun = computed(() => {
  const run = running.result.value;
  return run?.inputs === inputs.value ? run : undefined;
});

/** What lint and the run found, once each, in the order of their lines. */
export const findings = computed(() => {
  const all = [...(linting.result.value ?? []), ...(freshRun.value?.report.findings ?? [])];
  const unique = new Map(all.map((found) => [[found.file, found.line, found.code, found.message].join("\0"), found]));
  return [...unique.values()].sort((a, b) => (a.line ?? 0) - (b.line ?? 0));
});

function run(booted: boolean) {
  return running.run(async () => {
    await ready();
    const now = inputs.value;
    return { ...(await scripts.run(booted ? undefined : now[0], now[1])), inputs: now, booted };
  });
}

export const runScript = () => run(false);
export const runBoot = () => run(true);

/** Lints after every change, until the function that it returns is called. */
export function lintAsTyped(): () => void {
  return effect(() => {
    const [scriptDoc, environmentDoc, { board }] = inputs.value;
    // The default board stands for a board that is not known, so it takes every mainline command for granted.
    const lint = () => ready().then(() => scripts.lint(scriptDoc, environmentDoc, board === DEFAULT_BOARD));
    const timer = setTimeout(() => linting.run(lint, { keep: true }), LINT_DELAY);
    return () => clearTimeout(timer);
  });
}
