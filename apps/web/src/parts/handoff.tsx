import type { MemoryRow } from "@dryboot/boards";
import { formatSize, hex } from "@dryboot/bytes";
import type { BootPart } from "@dryboot/ucmd-core";
import type { Result } from "../worker/result.ts";
import { Download } from "./button.tsx";
import { Card, Facts } from "./layout.tsx";

/** Regions are tiny beside the gaps between them, so the scale gives every stretch between two edges some room. */
function scaleOf(rows: readonly MemoryRow[]): (address: number) => number {
  const edges = [...new Set(rows.flatMap(({ address, size }) => [address, address + size]))].sort((a, b) => a - b);
  const used = (at: number) => rows.some(({ address, size }) => at >= address && at < address + size);
  const widths = edges.slice(0, -1).map((edge, i) => (used(edge) ? Math.log2(2 + (edges[i + 1] ?? 0) - edge) : 5));
  const sum = (count: number) => widths.slice(0, count).reduce((all, width) => all + width, 0);
  return (address) => (100 * sum(edges.indexOf(address))) / sum(widths.length);
}

function MemoryMap({ rows }: { rows: readonly MemoryRow[] }) {
  const scale = scaleOf(rows);
  const span = (start: number, end: number) => ({ left: `${scale(start)}%`, width: `${scale(end) - scale(start)}%` });
  const clashesOf = (row: MemoryRow) =>
    rows
      .filter((other) => other !== row)
      .map(({ address, size }) => [Math.max(address, row.address), Math.min(address + size, row.address + row.size)])
      .flatMap(([start = 0, end = 0]) => (start < end ? [span(start, end)] : []));
  return (
    <ol class="memory" aria-label="Memory map">
      {rows.map((row, i) => (
        <li key={i}>
          <span class="memory-name">{row.name}</span>
          <span class="memory-track">
            <i style={span(row.address, row.address + row.size)} />
            {clashesOf(row).map((style) => (
              <i key={style.left} class="hatched" style={style} />
            ))}
          </span>
          <code>
            {hex(row.address, 8)}–{hex(row.address + row.size - 1, 8)}
          </code>
          <span class="memory-size">{formatSize(row.size)}</span>
          {row.overlap && (
            <strong class="memory-overlap">
              Overlaps {row.overlap.name} by {formatSize(row.overlap.size)}
            </strong>
          )}
        </li>
      ))}
    </ol>
  );
}

function describe(part: BootPart | undefined) {
  if (!part) return <span class="soft">none</span>;
  return (
    <>
      <code>{part.source ?? "unknown source"}</code>
      <code class="soft digest" title={part.sha256}>
        sha256 {part.sha256.slice(0, 12)}
      </code>
    </>
  );
}

/** What would start, or else what was loaded. */
export function Handoff({ result: { handoff, memory, text } }: { result: Result }) {
  if (!handoff && memory.length === 0) return null;
  if (!handoff) {
    return (
      <Card title="Loaded into RAM">
        <MemoryMap rows={memory} />
      </Card>
    );
  }
  const save = <Download file={() => new File([text], "handoff.txt")} title="Download the hand-off" />;
  return (
    <Card title={`Hand-off by ${handoff.command}`} actions={save}>
      <Facts
        rows={[
          ["Kernel", describe(handoff.kernel)],
          ["Initrd", describe(handoff.initrd)],
          ["Device tree", describe(handoff.fdt)],
          ["Arguments", <code key="arguments">{handoff.bootargs || "(empty)"}</code>],
        ]}
      />
      <MemoryMap rows={memory} />
    </Card>
  );
}
