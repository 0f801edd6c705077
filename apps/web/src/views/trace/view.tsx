import { Button, Download } from "../../parts/button.tsx";
import { Card, Empty, Heading } from "../../parts/layout.tsx";
import { Message, TaskState } from "../../parts/message.tsx";
import { stopWork } from "../../state/bench.ts";
import { chooseFiles } from "../../state/drop.ts";
import { EXAMPLES } from "../../state/examples.ts";
import { traceFiles } from "../../state/subjects.ts";
import type { TraceSummary } from "../../worker/trace.ts";
import { Flame, formatMicroseconds, formatShare } from "./flame.tsx";
import { reading, search, thread, trace, traceBoot, tracing } from "./state.ts";
import "./trace.css";

function Slowest({ summary: { slowest, total } }: { summary: TraceSummary }) {
  const downloads = (
    <>
      <Download file={() => trace.export("html")}>Flame graph</Download>
      <Download file={() => trace.export("folded")}>Folded stacks</Download>
      <Download file={() => trace.export("perfetto")}>Perfetto</Download>
    </>
  );
  const find = (name: string) => {
    search.value = name;
  };
  return (
    <Card title="Slowest functions" actions={downloads}>
      <table>
        <thead>
          <tr>
            <th>Function</th>
            <th class="number">In itself</th>
            <th class="number">Share</th>
            <th class="number">Calls</th>
          </tr>
        </thead>
        <tbody>
          {slowest.map(({ name, self, calls }) => (
            <tr key={name}>
              <td>
                <button type="button" class="link" title="Find it in the graph" onClick={() => find(name)}>
                  <code>{name}</code>
                </button>
              </td>
              <td class="number">{formatMicroseconds(self)}</td>
              <td class="number">{formatShare(self, total)}</td>
              <td class="number">{calls}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </Card>
  );
}

function Missing({ has, kind }: { has: File; kind: "map" | "trace" }) {
  const open = <Button onClick={() => chooseFiles(kind)}>Open the {kind}</Button>;
  return (
    <Message tone="info" actions={open}>
      {has.name} needs {kind === "map" ? "the System.map of the build that wrote it" : "a trace to go with it"}.
    </Message>
  );
}

export function TraceView() {
  const [{ calls, map }, summary] = [traceFiles.value, reading.result.value];
  const action = (
    <Button icon="play" title="In the modelled time of its devices" onClick={traceBoot}>
      Trace this board's boot
    </Button>
  );
  return (
    <>
      <Heading title="Traces" actions={action}>
        {summary
          ? `${calls?.name} with ${map?.name}: ${summary.records} records over ${formatMicroseconds(summary.total)}.`
          : "Where the time goes, from reset to the kernel."}
      </Heading>
      <TaskState task={tracing} label="Tracing the boot" stop={stopWork} />
      <TaskState task={reading} label="Reading the trace" stop={() => thread.end()} />
      {calls && !map && <Missing has={calls} kind="map" />}
      {map && !calls && <Missing has={map} kind="trace" />}
      {!!summary?.warnings.length && <Message tone="warning">{summary.warnings.join("\n")}</Message>}
      {summary && <Flame summary={summary} />}
      {summary && <Slowest summary={summary} />}
      {!calls && !map && (
        <Empty title="No trace to show" examples={[EXAMPLES.trace]}>
          Drop what U-Boot's <code>trace calls</code> wrote, with the System.map of the same build.
        </Empty>
      )}
    </>
  );
}
