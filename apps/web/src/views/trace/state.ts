import { effect, signal, untracked } from "@preact/signals";
import { ready } from "../../state/bench.ts";
import { traceFiles } from "../../state/subjects.ts";
import { Task } from "../../state/task.ts";
import { boardThread, Thread } from "../../state/threads.ts";
import type { TraceSummary } from "../../worker/trace.ts";

export const thread = new Thread();
export const trace = thread.service("trace");
export const reading = new Task<TraceSummary>();
export const tracing = new Task<void>();
/** The frame that fills the graph's width. */
export const focus = signal(0);
export const search = signal("");

effect(() => {
  const { calls, map } = traceFiles.value;
  untracked(() => {
    if (reading.running.value) thread.end();
    focus.value = 0;
    search.value = "";
    tracing.error.value = undefined;
    if (calls && map) void reading.run(() => trace.open(calls, map));
  });
});

export function traceBoot(): Promise<void> {
  return tracing.run(async () => {
    await ready();
    traceFiles.value = await boardThread.service("profiler").traceBoot();
  });
}
