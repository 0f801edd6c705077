import { useEffect } from "preact/hooks";
import { Button, Download } from "../../parts/button.tsx";
import { ConsolePanel } from "../../parts/console.tsx";
import { Editor } from "../../parts/editor.tsx";
import { Findings } from "../../parts/findings.tsx";
import { Card, Empty, Heading } from "../../parts/layout.tsx";
import { Message, TaskState } from "../../parts/message.tsx";
import { stopWork } from "../../state/bench.ts";
import { EXAMPLES } from "../../state/examples.ts";
import { script } from "../../state/workspace.ts";
import type { SweepResult } from "../../worker/sweeps.ts";
import { replay, replaying, stale, startSweep, sweeping, sweeps } from "./state.ts";
import { RESULTS, Timeline } from "./timeline.tsx";
import "./sweep.css";

const MAX_WINDOWS = 12;
const TWO_COLUMNS = 1100;

function Verdict({ result: { report, failures } }: { result: SweepResult }) {
  const downloads = (
    <>
      <Download file={() => sweeps.export("txt")}>Text</Download>
      <Download file={() => sweeps.export("json")}>JSON</Download>
    </>
  );
  return (
    <Message tone={stale.value ? "info" : failures > 0 ? "error" : "good"} actions={downloads}>
      {stale.value && "Before the last change: "}
      <strong>{failures > 0 ? "Unsafe." : "Safe."}</strong>{" "}
      {failures > 0
        ? `${failures} of ${report.cuts} cuts leave the board unable to start the old set or the new.`
        : `After each of ${report.cuts} cuts, the board starts the old set or the new.`}
      {!report.after && " The board does not boot even after the whole update."}
    </Message>
  );
}

function Windows({ result: { report, exposures } }: { result: SweepResult }) {
  const { windows } = report;
  if (windows.length === 0) return null;
  return (
    <Card title="Where it fails">
      <ul class="windows">
        {windows.slice(0, MAX_WINDOWS).map(({ from, to, place, reasons }, i) => (
          <li key={from}>
            <span>
              <strong>{reasons.join(", or ")}</strong>
              <small>
                {place} · {from === to ? `cut ${from}` : `cuts ${from}–${to}`} · {exposures[i]} of real time
              </small>
            </span>
            <Button icon="play" onClick={() => replay(from)}>
              Replay cut {from}
            </Button>
          </li>
        ))}
        {windows.length > MAX_WINDOWS && <li>The JSON report lists all {windows.length}.</li>}
      </ul>
    </Card>
  );
}

function ReplayLine() {
  const { cut, operation, result, reason } = replaying.result.value ?? {};
  return (
    <p class="soft" role="status">
      {result
        ? `Cut ${cut}, ${operation}: ${result === "failed" ? `fails (${reason})` : `the ${result} set starts`}.`
        : "Click a bar, or use the arrow keys and Enter, to replay a cut in the console."}
    </p>
  );
}

export function SweepView() {
  const [result, replayed] = [sweeping.result.value, replaying.result.value];
  // In one column the console lies far below the timeline.
  useEffect(() => {
    if (replayed && innerWidth < TWO_COLUMNS) document.querySelector(".console")?.scrollIntoView({ block: "nearest" });
  }, [replayed]);
  const legend = (
    <ul class="legend">
      {Object.entries(RESULTS).map(([name, label]) => (
        <li key={name}>
          <i class={`cut-${name}`} /> {label}
        </li>
      ))}
    </ul>
  );
  const start = (
    <Button kind="primary" icon="sweep" disabled={sweeping.running.value} onClick={startSweep}>
      Sweep
    </Button>
  );
  return (
    <>
      <Heading title="Power-cut sweep" actions={start}>
        Cuts power before, during and after every write of an update, and boots what is left.
      </Heading>
      <TaskState task={sweeping} label="Sweeping" stop={stopWork} />
      {result && <Verdict result={result} />}
      {result && (
        <Card title="Every write" actions={legend}>
          <Timeline rows={result.rows} timeline={result.report.timeline} />
          <ReplayLine />
          <TaskState task={replaying} label="Replaying" stop={stopWork} />
        </Card>
      )}
      <div class="columns">
        <div class="stack">
          {result && <Windows result={result} />}
          <section class={`card flush ${result ? "" : "tall"}`} aria-label="Update">
            <div class="card-head">
              <h2>The update</h2>
              <code class="soft">{script.value.name}</code>
            </div>
            <Editor doc={script} label="Update script" hint="The commands that update the board" onRun={startSweep} />
          </section>
          <Findings findings={result?.report.findings ?? []} />
        </div>
        {result ? (
          <ConsolePanel />
        ) : (
          <Empty title="Would a power cut brick it?" examples={[EXAMPLES.sweep]}>
            Drop a disk image that boots, the files of the new release, and the script that installs them. A cut passes
            if the board then starts a whole set of kernel, initrd and device tree: the old or the new.
          </Empty>
        )}
      </div>
    </>
  );
}
