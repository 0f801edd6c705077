import type { ByteSink } from "@dryboot/bytes";
import { forEachBalancedCall } from "../analysis/balance.ts";
import type { Profile } from "../analysis/profile.ts";
import { writeText } from "./text-writer.ts";

/** A timeline in the JSON trace-event format, which Perfetto and Chrome's tracing page open. */
export function writePerfetto(profile: Profile, sink: ByteSink): void {
  const names = profile.symbols.map(({ name }) => JSON.stringify(name));
  writeText(sink, (write) => {
    write('{"traceEvents":[\n{"ph":"M","pid":1,"tid":1,"name":"process_name","args":{"name":"U-Boot"}}');
    const running: number[] = [];
    let now = 0;
    const event = (phase: string, func = 0) =>
      write(`,\n{"ph":"${phase}","pid":1,"tid":1,"ts":${now},"name":${names[func]}}`);
    forEachBalancedCall(profile, ({ entry, func, time }) => {
      // Viewers sort events by time, so a step back would undo the nesting.
      now = Math.max(now, time);
      if (entry) running.push(func);
      else running.pop();
      event(entry ? "B" : "E", func);
    });
    while (running.length > 0) event("E", running.pop());
    write("\n]}\n");
  });
}
