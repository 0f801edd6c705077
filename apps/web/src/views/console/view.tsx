import { ConsolePanel } from "../../parts/console.tsx";
import { Findings } from "../../parts/findings.tsx";
import { Handoff } from "../../parts/handoff.tsx";
import { Card, Examples, Heading } from "../../parts/layout.tsx";
import { status } from "../../state/bench.ts";
import { EXAMPLES } from "../../state/examples.ts";
import { Fitted } from "./fitted.tsx";

export function ConsoleView() {
  const { result, findings } = status.value;
  return (
    <>
      <Heading title="Dry-run a U-Boot board">
        Type at the prompt, or drop a disk image, script, environment, NAND dump, crash dump, trace or firmware anywhere
        on this page.
      </Heading>
      <div class="columns with-aside">
        <div class="stack">
          <ConsolePanel main />
          {result && <Handoff result={result} />}
          <Findings findings={findings} />
        </div>
        <div class="stack">
          <Fitted />
          <Card title="Try an example">
            <Examples list={Object.values(EXAMPLES)} />
          </Card>
        </div>
      </div>
    </>
  );
}
