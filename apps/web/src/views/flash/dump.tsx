import { formatSize } from "@dryboot/bytes";
import { effect, untracked, useSignal } from "@preact/signals";
import { Button, Download } from "../../parts/button.tsx";
import { Card, Facts } from "../../parts/layout.tsx";
import { Message, TaskState } from "../../parts/message.tsx";
import { facts, movedTo, refit } from "../../state/bench.ts";
import { attempt, download } from "../../state/notice.ts";
import { dumpFile, flashSubject } from "../../state/subjects.ts";
import { Task } from "../../state/task.ts";
import { Thread } from "../../state/threads.ts";
import { setup } from "../../state/workspace.ts";
import type { DecodedDump, KnownLayout } from "../../worker/dump.ts";
import { ChipViewer } from "./chip.tsx";

const POLICIES = { skip: "left out", pad: "filled with ff", keep: "kept" } as const;
const USUAL = { pageSize: "2048", oobSize: "64", blockPages: "64", scheme: "hamming" };
const FIELDS = { pageSize: "Page", oobSize: "OOB", blockPages: "Pages in a block", scheme: "ECC" };

const thread = new Thread();
const dump = thread.service("dump");
const chip = { blocks: dump.blocks, pages: dump.pages, page: dump.page };
const decoding = new Task<DecodedDump>();
const saving = new Task<File>();

function decode(file: File, known?: KnownLayout): void {
  thread.end();
  saving.clear();
  void decoding.run((task) => dump.open(file, known, task.reporter()));
}

effect(() => {
  const file = dumpFile.value;
  if (file) untracked(() => decode(file));
});

/** On a board of the user's own that has NAND, or else on one that is made to fit. */
async function putOnBoard(file: File, decoded: DecodedDump): Promise<void> {
  const { board } = setup.value;
  const suits = typeof board !== "string" && board.name !== decoded.board.name && facts.value?.slots.includes("nand0");
  const next = suits ? setup.value : await movedTo(decoded.board);
  await refit({ ...next, media: { ...next.media, nand0: file } });
  flashSubject.value = "board";
}

function LayoutForm({ file }: { file: File }) {
  const onSubmit = (event: SubmitEvent & { currentTarget: HTMLFormElement }) => {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    const [pageSize = 0, oobSize = 0, blockPages = 0] = Object.keys(FIELDS).map((name) => Number(form.get(name)));
    decode(file, { pageSize, oobSize, blockPages, scheme: String(form.get("scheme")).trim().toLowerCase() });
  };
  return (
    <form class="actions layout-form" onSubmit={onSubmit}>
      {(Object.keys(FIELDS) as (keyof typeof FIELDS)[]).map((name) => (
        <label key={name}>
          <small>{FIELDS[name]}</small>
          <input name={name} defaultValue={USUAL[name]} required pattern={name === "scheme" ? undefined : "\\d+"} />
        </label>
      ))}
      <button type="submit" class="button">
        Decode
      </button>
    </form>
  );
}

function Data({ file, decoded }: { file: File; decoded: DecodedDump }) {
  const policy = useSignal<keyof typeof POLICIES>("skip");
  const save = async () => {
    const data = await saving.run((task) => dump.data(policy.value, task.reporter()));
    if (data) await download(() => data);
  };
  const report = () => new File([JSON.stringify(decoded.report, undefined, 2)], "nand-report.json");
  return (
    <Card title="The corrected data" actions={<Download file={report}>Report</Download>}>
      <div class="actions">
        <Button kind="primary" icon="download" disabled={saving.running.value} onClick={save}>
          Download
        </Button>
        <select
          aria-label="What becomes of bad blocks"
          value={policy.value}
          onChange={(event) => {
            policy.value = event.currentTarget.value as keyof typeof POLICIES;
          }}
        >
          {Object.entries(POLICIES).map(([name, text]) => (
            <option key={name} value={name}>
              bad blocks {text}
            </option>
          ))}
        </select>
        <Button onClick={() => attempt(() => putOnBoard(file, decoded))}>Put it on the board</Button>
      </div>
      <TaskState task={saving} label="Decoding" stop={() => decode(file)} />
    </Card>
  );
}

const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? "" : "s"}`;

function Verdict({ file, decoded: { report, scheme } }: { file: File; decoded: DecodedDump }) {
  const { ok, lostPages, correctedBits, correctedPages, badBlocks, warnings } = report;
  const lost = lostPages > 0 ? `${counted(lostPages, "page")} beyond repair.` : ok ? "Nothing is lost." : "No data.";
  return (
    <Message tone={!ok ? "error" : warnings.length > 0 ? "warning" : "good"}>
      <strong>{lost}</strong> {file.name}, {formatSize(file.size)} with {scheme}: {counted(correctedBits, "bit")}{" "}
      corrected in {counted(correctedPages, "page")}, {counted(badBlocks.length, "bad block")}.
      <p class="soft">{warnings.join("\n")}</p>
    </Message>
  );
}

/** The rows of a layout as the command line prints it, where a name takes twelve columns. */
const rowsOf = (text: string) =>
  text
    .trimEnd()
    .replace(/\n {12}/g, "; ")
    .split("\n")
    .map((line) => [line.slice(0, 12).trim(), line.slice(12)] as const);

export function DumpPanel({ file }: { file: File }) {
  const decoded = decoding.result.value;
  if (!decoded) {
    return (
      <>
        <TaskState task={decoding} label={`Decoding ${file.name}`} stop={() => thread.end()} />
        {decoding.error.value && (
          <Card title="Give the layout yourself">
            <p class="soft">The ECC is hamming, bch4, bch8 and so on. With none, the OOB is only taken away.</p>
            <LayoutForm file={file} />
          </Card>
        )}
      </>
    );
  }
  return (
    <>
      <Verdict file={file} decoded={decoded} />
      <ChipViewer chip={chip} geometry={decoded} firstPage={decoded.report.lost[0]?.firstPage}>
        <Data file={file} decoded={decoded} />
        <Card title="Layout">
          <Facts rows={rowsOf(decoded.layout)} />
          <details>
            <summary class="soft">Decode with another layout</summary>
            <LayoutForm file={file} />
          </details>
        </Card>
      </ChipViewer>
    </>
  );
}
