import { useSignal } from "@preact/signals";
import { Button, Choice } from "../../parts/button.tsx";
import { ConsolePanel } from "../../parts/console.tsx";
import { Findings } from "../../parts/findings.tsx";
import { Empty, Heading } from "../../parts/layout.tsx";
import { Message } from "../../parts/message.tsx";
import { facts, powerOn, revision, status } from "../../state/bench.ts";
import { chooseFiles } from "../../state/drop.ts";
import { EXAMPLES } from "../../state/examples.ts";
import { dumpFile, flashSubject } from "../../state/subjects.ts";
import { useTask } from "../../state/task.ts";
import { boardThread } from "../../state/threads.ts";
import { type Chip, ChipViewer } from "./chip.tsx";
import { DumpPanel } from "./dump.tsx";
import "./flash.css";

const flash = boardThread.service("flash");

const chipOf = (device: number): Chip => ({
  blocks: (...span) => flash.blocks(device, ...span),
  pages: (block) => flash.pages(device, block),
  page: (page) => flash.page(device, page),
  flipBit: (...place) => flash.flipBit(device, ...place),
  markBad: (block) => flash.markBad(device, block),
});

function BoardPanel() {
  const chosen = useSignal(0);
  const { result, error } = useTask(() => flash.devices(), [revision.value]);
  const devices = result.value ?? [];
  const device = devices[chosen.value];
  const problem = error.value ?? status.value.error;
  if (!device) return problem ? <Message tone="error">{problem}</Message> : null;
  const choose = (index: number) => {
    chosen.value = index;
  };
  return (
    <>
      {devices.length > 1 && (
        <Choice
          label="Device"
          options={devices.map(({ name }, i) => [i, name])}
          value={chosen.value}
          onChange={choose}
        />
      )}
      <ChipViewer key={chosen.value} chip={chipOf(chosen.value)} geometry={device} revision={revision.value}>
        <ConsolePanel />
        <Findings findings={status.value.findings} />
      </ChipViewer>
    </>
  );
}

export function FlashView() {
  const file = dumpFile.value;
  const hasNand = facts.value?.slots.includes("nand0");
  const subject = file && hasNand ? flashSubject.value : file ? "dump" : hasNand ? "board" : undefined;
  const choose = (next: typeof flashSubject.value) => {
    flashSubject.value = next;
  };
  const subjects = [
    ["board", "On the board"],
    ["dump", "The dump"],
  ] as const;
  const actions = (
    <>
      {file && hasNand && (
        <Choice label="Flash to show" options={subjects} value={flashSubject.value} onChange={choose} />
      )}
      {subject === "board" && (
        <Button kind="primary" icon="power" onClick={() => powerOn("boot")}>
          Boot again
        </Button>
      )}
    </>
  );
  const open = (
    <Button icon="open" onClick={() => chooseFiles("nand")}>
      Open a dump
    </Button>
  );
  return (
    <>
      <Heading title="Flash" actions={actions}>
        {subject === "board"
          ? "The board's NAND. Flip a bit or mark a block bad, and see whether it still boots."
          : "A raw NAND dump, block by block and byte by byte."}
      </Heading>
      {subject === "dump" && file && <DumpPanel file={file} />}
      {subject === "board" && <BoardPanel key={facts.value} />}
      {!subject && (
        <Empty title="No flash to show" actions={open} examples={[EXAMPLES.dump, EXAMPLES.ubi]}>
          Drop a raw dump with its OOB, as a chip reader gives it, or choose a board that has NAND. A dump's page size
          and ECC are worked out from its bytes.
        </Empty>
      )}
    </>
  );
}
