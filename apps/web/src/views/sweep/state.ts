import type { Replay } from "@dryboot/boot-check";
import { computed, signal } from "@preact/signals";
import { ready } from "../../state/bench.ts";
import { Task } from "../../state/task.ts";
import { boardThread } from "../../state/threads.ts";
import { environment, script, setup } from "../../state/workspace.ts";
import type { SweepResult } from "../../worker/sweeps.ts";

export const sweeps = boardThread.service("sweeps");
const inputs = computed(() => [script.value, environment.value, setup.value] as const);

export const sweeping = new Task<SweepResult & { readonly inputs: typeof inputs.value }>();
export const replaying = new Task<Omit<Replay, "boots">>();
/** The cut that the timeline points at. */
export const chosen = signal<number | undefined>(undefined);
export const stale = computed(() => sweeping.result.value?.inputs !== inputs.value);

export function startSweep(): Promise<unknown> {
  chosen.value = undefined;
  replaying.clear();
  return sweeping.run(async (task) => {
    await ready();
    const now = inputs.value;
    return { ...(await sweeps.run(now[0], task.reporter())), inputs: now };
  });
}

/** Replays share the console, so each waits for the one before. */
let queue: Promise<unknown> = Promise.resolve();

export function replay(cut: number): void {
  chosen.value = cut;
  queue = queue.then(async () => {
    if (chosen.value === cut) await replaying.run(() => sweeps.replay(cut), { keep: true });
  });
}
