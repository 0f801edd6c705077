import { printable } from "@dryboot/bytes";
import { Download } from "../../parts/button.tsx";
import { Handoff } from "../../parts/handoff.tsx";
import { Card, Log } from "../../parts/layout.tsx";
import { Message } from "../../parts/message.tsx";
import type { ScriptRun, VariableChange } from "../../worker/scripts.ts";

const MAX_CHANGES = 200;

/** What a terminal would be left showing, near enough: no escape sequences, and only a line's last overwriting. */
const asShown = (text: string) =>
  printable(
    text
      .replace(/\x1b\[[\d;?]*[A-Za-z]/g, "")
      .replace(/\r+\n/g, "\n")
      .replace(/^[^\n]*\r/gm, ""),
  );

function verdictOf({ report, result }: ScriptRun, booted: boolean): string {
  if (report.outcome === "handoff") return "A kernel would start.";
  if (booted || report.outcome !== "prompt") return result.text.trim();
  return report.status === 0 ? "The script ends with status 0, and starts no kernel." : "The script fails.";
}

function Changes({ changes }: { changes: readonly VariableChange[] }) {
  return (
    <Card title="Changes to the environment" actions={<span class="count">{changes.length}</span>}>
      <ul class="changes">
        {changes.slice(0, MAX_CHANGES).map(({ name, before, after }) => (
          <li key={name}>
            {before !== undefined && <del>{`− ${name}=${before.slice(0, 2000)}`}</del>}
            {after !== undefined && <ins>{`+ ${name}=${after.slice(0, 2000)}`}</ins>}
          </li>
        ))}
        {changes.length > MAX_CHANGES && <li>The report has the rest.</li>}
      </ul>
    </Card>
  );
}

export function RunResult({ run, stale, booted }: { run: ScriptRun; stale: boolean; booted: boolean }) {
  const { report, result, changes } = run;
  const tone = report.status !== 0 ? "error" : report.findings.length > 0 ? "warning" : "good";
  const save = <Download file={() => new File([JSON.stringify(report, undefined, 2)], "report.json")}>Report</Download>;
  return (
    <>
      <Message tone={stale ? "info" : tone} actions={save}>
        {stale && "Before the last change: "}
        <strong>{verdictOf(run, booted)}</strong>
        {report.findings.length > 0 && " See the findings."}
      </Message>
      <Handoff result={result} />
      {changes.length > 0 && <Changes changes={changes} />}
      {report.console !== "" && (
        <Card title="Output">
          <Log label="What the script printed" text={asShown(report.console)} />
        </Card>
      )}
    </>
  );
}
