import { formatSize } from "@dryboot/bytes";
import { effect, signal, untracked } from "@preact/signals";
import { Button, Choice, Download } from "../../parts/button.tsx";
import { Card, Empty, Facts, Heading, Log } from "../../parts/layout.tsx";
import { Message, TaskState } from "../../parts/message.tsx";
import { chooseFiles } from "../../state/drop.ts";
import { EXAMPLES } from "../../state/examples.ts";
import { crashFile } from "../../state/subjects.ts";
import { Task } from "../../state/task.ts";
import { Thread } from "../../state/threads.ts";
import type { CrashReport, ShownRecord } from "../../worker/crash.ts";
import "./crash.css";

const thread = new Thread();
const crash = thread.service("crash");
const reading = new Task<CrashReport>();
const chosen = signal<string | undefined>(undefined);

function read(commandLine = ""): void {
  const { file, kind } = crashFile.value ?? {};
  if (!file) return;
  if (reading.running.value) thread.end();
  chosen.value = undefined;
  void reading.run(() => (kind === "ramoops" ? crash.dump(file, commandLine) : crash.log(file)));
}

effect(() => crashFile.value && untracked(read));

function formatDate(seconds: number): string {
  const date = new Date(seconds * 1000);
  return date.getUTCFullYear() <= 9999 ? `${date.toISOString().slice(0, 19).replace("T", " ")} UTC` : `${seconds} s`;
}

function Summary({ record: { summary, time, compressor, ecc, salvaged, file } }: { record: ShownRecord }) {
  const { reason, fault, panic, uptime, location, task, callTrace = [] } = summary ?? {};
  const calls = callTrace.length > 0 && <pre>{callTrace.join("\n")}</pre>;
  return (
    <Card title="Summary">
      {fault ? <p class="fault">{fault}</p> : <p class="soft">This record reports no crash.</p>}
      <Facts
        rows={[
          ["Reason", reason && (uptime === undefined ? reason : `${reason}, ${uptime.toFixed(3)} s after boot`)],
          ["Then", panic],
          ["In", location && <code>{location}</code>],
          ["Task", task],
          ["Calls", calls],
          ["Time", time !== undefined && formatDate(time)],
          ["Stored", [formatSize(file.size), compressor].filter(Boolean).join(", packed with ")],
          ["ECC", ecc && `${ecc.corrected} bytes corrected, ${ecc.badBlocks} blocks beyond repair`],
          ["Salvaged", salvaged],
        ]}
      />
    </Card>
  );
}

function Records({ report: { records, warnings, listing } }: { report: CrashReport }) {
  const record =
    records.find(({ name }) => name === chosen.value) ?? records.find((it) => it.summary?.fault) ?? records[0];
  const choose = (name: string) => {
    chosen.value = name;
  };
  return (
    <>
      {warnings.length > 0 && <Message tone="warning">{warnings.join("\n")}</Message>}
      {!record && <Message tone="info">The zones hold no records.</Message>}
      {record && (
        <>
          <div class="card-head">
            <Choice
              label="Record"
              options={records.map(({ name }) => [name, name])}
              value={record.name}
              onChange={choose}
            />
            <Download file={() => listing}>Summary of all</Download>
          </div>
          <div class="columns record">
            <Summary record={record} />
            <Card title="Log" actions={<Download file={() => record.file} title={`Download ${record.name}`} />}>
              <Log key={record.name} label={record.name} text={record.text} />
            </Card>
          </div>
        </>
      )}
    </>
  );
}

function Layout({ regions }: { regions: readonly string[] }) {
  const onSubmit = (event: SubmitEvent & { currentTarget: HTMLFormElement }) => {
    event.preventDefault();
    read(String(new FormData(event.currentTarget).get("line")));
  };
  return (
    <Card title="Layout">
      {regions.length > 0 && <pre class="regions">{regions.join("\n")}</pre>}
      <form class="actions command-line" onSubmit={onSubmit}>
        <input
          name="line"
          aria-label="The kernel's ramoops parameters"
          placeholder="If you know it: ramoops.mem_size=0x10000 ramoops.record_size=0x4000 …"
        />
        <button type="submit" class="button">
          Read again
        </button>
      </form>
    </Card>
  );
}

export function CrashView() {
  const [opened, report] = [crashFile.value, reading.result.value];
  const open = (
    <Button icon="open" onClick={() => chooseFiles("ramoops")}>
      Open a dump
    </Button>
  );
  return (
    <>
      <Heading title="Crash logs">
        What the kernel left in RAM before it died{opened ? `, from ${opened.file.name}` : ""}.
      </Heading>
      <TaskState task={reading} label="Searching for records" stop={() => thread.end()} />
      {report && <Records report={report} />}
      {opened?.kind === "ramoops" && <Layout regions={report?.regions ?? []} />}
      {!opened && (
        <Empty title="No crash to read" actions={open} examples={[EXAMPLES.crash]}>
          Drop a ramoops region, a dump of all RAM, a serial log that shows the region with <code>md</code>, or a
          kernel's log. The layout is worked out from the bytes.
        </Empty>
      )}
    </>
  );
}
