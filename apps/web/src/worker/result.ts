import { formatOutcome, type Machine, type MemoryRow, memoryRows } from "@dryboot/boards";
import { decodeUtf8 } from "@dryboot/bytes";
import type { Handoff, MemoryRegion, Outcome } from "@dryboot/ucmd-core";

const MAX_LOADS = 32;

/** How a run ended, for the page. */
export interface Result {
  readonly outcome: Outcome;
  /** The command line's words for it. */
  readonly text: string;
  readonly handoff?: Handoff;
  /** What the kernel is given, or with no kernel what was loaded. */
  readonly memory: readonly MemoryRow[];
}

/** The loads of which something is left in RAM, without those in U-Boot's own memory. */
function loadsIn({ bus, shell }: Machine): MemoryRegion[] {
  const spans = shell.board.banks.flatMap(({ base, size }) => bus.spans(base, size));
  const loads = [...new Set(spans.flatMap(({ load }) => load ?? []))].filter(
    ({ address }) => shell.freeAt(address) > 0,
  );
  return loads.slice(0, MAX_LOADS).map(({ source, address, size }) => ({ name: decodeUtf8(source), address, size }));
}

export function resultOf({ outcome, handoff }: { outcome: Outcome; handoff?: Handoff }, machine?: Machine): Result {
  const regions = handoff?.memory ?? (machine ? loadsIn(machine) : []);
  return { outcome, handoff, text: formatOutcome({ outcome, handoff }), memory: memoryRows(regions) };
}
