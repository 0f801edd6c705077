import { formatSize, hex } from "@dryboot/bytes";
import type { PageView } from "@dryboot/nand-mtd/dump";
import { useSignal } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { Button } from "../../parts/button.tsx";
import { Card } from "../../parts/layout.tsx";
import { Message } from "../../parts/message.tsx";
import { attempt } from "../../state/notice.ts";
import { useTask } from "../../state/task.ts";
import type { Block, BlockState, Geometry } from "../../worker/blocks.ts";
import { Grid } from "./grid.tsx";
import { PageBytes } from "./page.tsx";

/** A dump, or the NAND of the board. Only a board's can be changed. */
export interface Chip {
  blocks(first: number, count: number): Promise<Block[]>;
  pages(block: number): Promise<BlockState[]>;
  page(page: number): Promise<PageView>;
  flipBit?(page: number, column: number, bit: number): Promise<void>;
  markBad?(block: number): Promise<void>;
}

const STATES: Record<BlockState, readonly [mark: string, label: string]> = {
  erased: ["", "erased"],
  good: ["·", "written"],
  corrected: ["c", "corrected"],
  limit: ["!", "at the ECC's limit"],
  lost: ["✕", "lost"],
  worn: ["w", "worn"],
  bad: ["B", "bad"],
};

/** Blocks on the map at one time. */
const SPAN = 512;

const cellOf = (name: string, state: BlockState) => ({
  class: `flash-${state}`,
  text: STATES[state][0],
  label: `${name}: ${STATES[state][1]}`,
});

function Legend({ blocks }: { blocks: readonly Block[] }) {
  const counted = Object.entries(STATES).map(([state, [mark, label]]) => {
    const count = blocks.filter((block) => block.state === state).length;
    return (
      count > 0 && (
        <li key={state}>
          <i class={`flash-${state}`}>{mark}</i> {count} {label}
        </li>
      )
    );
  });
  return <ul class="legend flash-legend">{counted}</ul>;
}

function Spans({ blocks, first, onChange }: { blocks: number; first: number; onChange: (first: number) => void }) {
  const starts = Array.from({ length: Math.ceil(blocks / SPAN) }, (_, i) => i * SPAN);
  return (
    <select aria-label="Blocks shown" value={first} onChange={(event) => onChange(Number(event.currentTarget.value))}>
      {starts.map((start) => (
        <option key={start} value={start}>
          {start}–{Math.min(blocks, start + SPAN) - 1}
        </option>
      ))}
    </select>
  );
}

interface ChipProps {
  readonly chip: Chip;
  readonly geometry: Geometry;
  /** The chip is read again when this changes. */
  readonly revision?: string;
  readonly firstPage?: number;
  /** Goes under the map. */
  readonly children?: ComponentChildren;
}

/** From the map of blocks, through the pages of one block, down to the bytes of one page. */
export function ChipViewer({ chip, geometry, revision, firstPage = 0, children }: ChipProps) {
  const { blockPages, pageSize } = geometry;
  const [chosen, edits] = [useSignal(firstPage), useSignal(0)];
  const number = chosen.value;
  const block = Math.floor(number / blockPages);
  const first = block - (block % SPAN);
  const blocks = useTask(() => chip.blocks(first, SPAN), [first, revision, edits.value]);
  const pages = useTask(() => chip.pages(block), [block, revision, edits.value]);
  const page = useTask(async () => ({ number, page: await chip.page(number) }), [number, revision, edits.value]);
  const [map = [], states = [], shown] = [blocks.result.value, pages.result.value, page.result.value];
  const { state, erases } = map[block - first] ?? {};
  const error = blocks.error.value ?? pages.error.value ?? page.error.value;

  const choose = (wanted: number) => {
    chosen.value = wanted;
  };
  /** Opens a block at its worst page. */
  const chooseBlock = async (wanted: number) => {
    choose(wanted * blockPages);
    const found = await chip.pages(wanted).catch((): BlockState[] => []);
    const worst = [found.indexOf("lost"), found.indexOf("corrected")].find((at) => at >= 0);
    if (worst && chosen.value === wanted * blockPages) choose(chosen.value + worst);
  };
  const edit = async (change: Promise<void> | undefined) => {
    await change;
    edits.value++;
  };
  const markBad = chip.markBad && (
    <Button disabled={state === "bad"} onClick={() => attempt(() => edit(chip.markBad?.(block)))}>
      Mark it bad
    </Button>
  );

  return (
    <div class="columns chip">
      <div class="stack">
        {error && <Message tone="error">{error}</Message>}
        <Card
          title={`${geometry.blocks} blocks of ${formatSize(blockPages * pageSize)}`}
          actions={geometry.blocks > SPAN && <Spans blocks={geometry.blocks} first={first} onChange={chooseBlock} />}
        >
          <Grid
            label="Blocks"
            class="blocks"
            cells={map.map((it, i) => cellOf(`Block ${first + i}`, it.state))}
            selected={block - first}
            onSelect={(index) => chooseBlock(first + index)}
          />
          <Legend blocks={map} />
        </Card>
      </div>
      <div class="stack chip-detail">
        <Card title={`Block ${block}`} actions={markBad}>
          <p class="soft">
            At <code>0x{hex(block * blockPages * pageSize)}</code>
            {state && `, ${STATES[state][1]}`}
            {erases !== undefined && `. Erase count: ${erases}`}. Its pages:
          </p>
          <Grid
            label={`Pages of block ${block}`}
            class="blocks"
            cells={states.map((it, i) => cellOf(`Page ${block * blockPages + i}`, it))}
            selected={number % blockPages}
            onSelect={(index) => choose(block * blockPages + index)}
          />
        </Card>
        {shown && (
          <Card title={`Page ${shown.number}`}>
            <PageBytes {...shown} flipBit={chip.flipBit && ((...at) => edit(chip.flipBit?.(shown.number, ...at)))} />
          </Card>
        )}
      </div>
      <div class="stack">{children}</div>
    </div>
  );
}
