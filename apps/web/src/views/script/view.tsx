import type { Finding } from "@dryboot/register-bus";
import { useSignal } from "@preact/signals";
import { useEffect, useMemo } from "preact/hooks";
import { Button, Choice, Download } from "../../parts/button.tsx";
import { Editor } from "../../parts/editor.tsx";
import { Findings } from "../../parts/findings.tsx";
import { Empty, Heading } from "../../parts/layout.tsx";
import { Message, TaskState } from "../../parts/message.tsx";
import { stopWork } from "../../state/bench.ts";
import { EXAMPLES } from "../../state/examples.ts";
import { editing, environment, script } from "../../state/workspace.ts";
import { RunResult } from "./result.tsx";
import { findings, freshRun, lintAsTyped, linting, runBoot, running, runScript } from "./state.ts";

const DOCS = {
  script: { doc: script, label: "Script", hint: "U-Boot commands, as in a boot.cmd", onRun: runScript },
  environment: { doc: environment, label: "Environment", hint: "name=value, one to a line", onRun: runBoot },
};
const TABS = ["script", "environment"] as const;

function summary(): string {
  const [run, { name }] = [freshRun.value, DOCS[editing.value].doc.value];
  const lines = run?.coverage.find(({ file }) => file === name)?.lines ?? [];
  const count = linting.result.value?.length;
  const lint = count === undefined ? [] : [count === 0 ? "Lint finds nothing" : `Lint finds ${count}`];
  const ran = lines.length > 0 ? [`${lines.filter(({ hits }) => hits > 0).length} of ${lines.length} lines ran`] : [];
  return [name, ...lint, ...ran].join(" · ");
}

export function ScriptView() {
  const jump = useSignal<{ line: number } | undefined>(undefined);
  useEffect(lintAsTyped, []);
  const [tab, all, run] = [editing.value, findings.value, running.result.value];
  const { name, text } = DOCS[tab].doc.value;
  const own = useMemo(() => all.filter(({ file }) => file === name), [all, name]);
  const openTab = (next: typeof tab, line?: number) => {
    editing.value = next;
    jump.value = line ? { line } : undefined;
  };
  const goTo = ({ file, line }: Finding) => {
    const holder = TABS.find((other) => DOCS[other].doc.value.name === file);
    return holder && (() => openTab(holder, line));
  };
  const actions = (
    <>
      <Button icon="power" title="Run bootcmd, with this environment" onClick={runBoot}>
        Boot
      </Button>
      <Button kind="primary" icon="play" title="Ctrl-Enter" onClick={runScript}>
        Run script
      </Button>
    </>
  );
  return (
    <>
      <Heading title="Script" actions={actions}>
        Each run starts a copy of the board as it stands, so nothing that a script writes is kept.
      </Heading>
      <div class="columns">
        <div class="stack">
          <section class="card flush tall" aria-label="Editor">
            <div class="card-head">
              <Choice
                label="Document"
                options={TABS.map((it) => [it, DOCS[it].label])}
                value={tab}
                onChange={openTab}
              />
              <Download file={() => new File([text], name.replace(/\.(scr|itb|bin|img)$/, ".txt"))} title="Download" />
            </div>
            <Editor
              key={tab}
              {...DOCS[tab]}
              findings={own}
              lines={freshRun.value?.coverage.find(({ file }) => file === name)?.lines}
              jump={jump.value}
            />
            <p class="card-foot">{summary()}</p>
          </section>
          {linting.error.value && <Message tone="error">{linting.error.value}</Message>}
          <Findings findings={all} goTo={goTo} />
        </div>
        <div class="stack">
          <TaskState task={running} label="Running" stop={stopWork} />
          {run && <RunResult run={run} stale={!freshRun.value} booted={run.booted} />}
          {!run && !running.running.value && (
            <Empty title="Not run yet" examples={[EXAMPLES.overlap]}>
              A run shows which lines ran, which variables changed, and what the kernel would be given. Drop a disk
              image, or a kernel and its device tree, for the script to load.
            </Empty>
          )}
        </div>
      </div>
    </>
  );
}
