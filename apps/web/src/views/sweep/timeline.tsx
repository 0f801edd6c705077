import type { Stretch, TimelineRow } from "@dryboot/boot-check";
import { chosen, replay } from "./state.ts";

export const RESULTS = { old: "Old set starts", new: "New set starts", failed: "Fails" } as const;
const STEPS: Readonly<Record<string, number>> = { ArrowLeft: -1, ArrowRight: 1, PageUp: -30, PageDown: 30 };
const MAX_ROWS = 200;

/** A row's stretches, clipped to it. Neighbours that differ only in their reason are joined. */
function stretchesIn(timeline: readonly Stretch[], { from, to }: TimelineRow): Stretch[] {
  const joined: Stretch[] = [];
  for (const stretch of timeline.filter((it) => it.from <= to && it.to >= from)) {
    const last = joined.at(-1)?.result === stretch.result ? joined.pop() : undefined;
    joined.push({ ...stretch, from: last?.from ?? Math.max(from, stretch.from), to: Math.min(to, stretch.to) });
  }
  return joined;
}

function Row({ row, timeline }: { row: TimelineRow; timeline: readonly Stretch[] }) {
  const { from, to, place, label } = row;
  const stretches = stretchesIn(timeline, row);
  const failing = stretches.filter(({ result }) => result === "failed");
  const failures = failing.reduce((sum, stretch) => sum + stretch.to - stretch.from + 1, 0);
  const marked = chosen.value !== undefined && chosen.value >= from && chosen.value <= to ? chosen.value : undefined;
  const cut = marked ?? failing[0]?.from ?? from;
  const verdict = timeline.find((stretch) => stretch.to >= cut);
  const share = (cuts: number) => `${(100 * cuts) / (to - from + 1)}%`;
  const clamp = (wanted: number, within: { from: number; to: number } = row) =>
    Math.min(within.to, Math.max(within.from, wanted));

  const onClick = (event: MouseEvent & { currentTarget: HTMLElement }) => {
    const { left, width } = event.currentTarget.getBoundingClientRect();
    // A narrow stretch is drawn wider than its share, and a click on it means one of its own cuts.
    const hit = stretches[Number((event.target as HTMLElement).dataset.stretch)];
    replay(clamp(from + Math.floor(((event.clientX - left) / width) * (to - from + 1)), hit));
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const step = { Home: -Infinity, End: Infinity, ...STEPS }[event.key];
    if (event.key === "Enter" || event.key === " ") replay(cut);
    else if (step) chosen.value = clamp(cut + step);
    else return;
    event.preventDefault();
  };

  return (
    <li>
      <div class="timeline-label">
        <code title={label}>{label}</code>
        <small title={place}>{place}</small>
      </div>
      <small class="timeline-count">
        {failures > 0 ? <strong>{`${failures} of ${to - from + 1} fail`}</strong> : `all ${to - from + 1} pass`}
      </small>
      <div
        class="timeline-bar"
        role="slider"
        tabIndex={0}
        aria-label={`Cuts during ${label}`}
        aria-valuemin={from}
        aria-valuemax={to}
        aria-valuenow={cut}
        aria-valuetext={`Cut ${cut}: ${verdict?.reason ?? RESULTS[verdict?.result ?? "old"]}. Enter replays it.`}
        onClick={onClick}
        onKeyDown={onKeyDown}
      >
        {stretches.map((stretch, i) => (
          <i
            key={stretch.from}
            class={`cut-${stretch.result}`}
            data-stretch={i}
            title={`Cuts ${stretch.from}–${stretch.to}: ${RESULTS[stretch.result]}`}
            style={{ left: share(stretch.from - from), width: share(stretch.to - stretch.from + 1) }}
          />
        ))}
        {marked !== undefined && <b style={{ left: share(marked - from + 0.5) }}>{marked}</b>}
      </div>
    </li>
  );
}

/** A bar for each command that writes. Every write has three cuts: before it, during it and after it. */
export function Timeline({ rows, timeline }: { rows: readonly TimelineRow[]; timeline: readonly Stretch[] }) {
  const [firstLeft, last] = [rows[MAX_ROWS], rows.at(-1)];
  const rest =
    firstLeft && last ? [{ ...firstLeft, to: last.to, label: `${rows.length - MAX_ROWS} more commands` }] : [];
  return (
    <ol class="timeline">
      {[...rows.slice(0, MAX_ROWS), ...rest].map((row) => (
        <Row key={row.from} row={row} timeline={timeline} />
      ))}
    </ol>
  );
}
