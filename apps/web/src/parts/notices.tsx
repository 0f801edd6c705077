import type { FileKind } from "@dryboot/boot-check/recognise";
import { restart, stuck } from "../state/bench.ts";
import { open } from "../state/drop.ts";
import { KINDS } from "../state/kinds.ts";
import { type Notice, notices, tell } from "../state/notice.ts";
import { Button } from "./button.tsx";
import { Message } from "./message.tsx";

function OpenAs({ file }: { file: File }) {
  return (
    <select
      aria-label={`Open ${file.name} as`}
      onChange={(event) => open([file], event.currentTarget.value as FileKind)}
    >
      <option hidden>Open as…</option>
      {Object.entries(KINDS).map(([kind, label]) => (
        <option key={kind} value={kind}>
          {label}
        </option>
      ))}
    </select>
  );
}

function Actions({ notice }: { notice: Notice }) {
  const { tone, file, stop } = notice;
  const dismiss = () => tell(...notices.value.filter((other) => other !== notice));
  if (tone === "busy") return stop ? <Button onClick={stop}>Stop</Button> : null;
  return (
    <>
      {file && <OpenAs file={file} />}
      <Button kind="quiet" icon="close" title="Dismiss" onClick={dismiss} />
    </>
  );
}

export function Notices() {
  return (
    <>
      {stuck.value && (
        <Message tone="warning" actions={<Button onClick={restart}>Restart the board</Button>}>
          The board is busy and does not answer. Restarting it loses what it has written.
        </Message>
      )}
      {notices.value.map((notice) => (
        <Message key={notice.text} tone={notice.tone} actions={<Actions notice={notice} />}>
          {notice.text}
        </Message>
      ))}
    </>
  );
}
