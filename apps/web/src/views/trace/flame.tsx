import { useSignal } from "@preact/signals";
import { Button } from "../../parts/button.tsx";
import { Card } from "../../parts/layout.tsx";
import { useTask } from "../../state/task.ts";
import { formatTime } from "../../state/time.ts";
import type { PlacedFrame, TraceSummary } from "../../worker/trace.ts";
import { focus, search, trace } from "./state.ts";

const ROW_HEIGHT = 22;
const SHADES = 4;

export const formatMicroseconds = (time: number): string => formatTime(time * 1000);
export const formatShare = (part: number, whole: number): string => `${((100 * part) / (whole || 1)).toFixed(1)}%`;

const shadeOf = (name: string) => [...name].reduce((sum, letter) => sum + letter.charCodeAt(0), 0) % SHADES;

function describe({ name, total, self, calls }: PlacedFrame, whole: number): string {
  const times = `${formatMicroseconds(total)} (${formatShare(total, whole)}), ${formatMicroseconds(self)} in itself`;
  return `${name}: ${times}, ${calls} ${calls === 1 ? "call" : "calls"}`;
}

/** Frames come in the order of a walk, each before those that it calls. */
function neighbour(frames: readonly PlacedFrame[], from: PlacedFrame, key: string): PlacedFrame | undefined {
  const at = frames.indexOf(from);
  if (key === "ArrowUp") return frames.slice(0, at).findLast(({ depth }) => depth < from.depth);
  if (key === "ArrowDown") return frames.slice(at + 1, at + 2).find(({ depth }) => depth > from.depth);
  if (key === "ArrowLeft") return frames.slice(0, at).findLast(({ depth }) => depth === from.depth);
  return key === "ArrowRight" ? frames.slice(at + 1).find(({ depth }) => depth === from.depth) : undefined;
}

export function Flame({ summary }: { summary: TraceSummary }) {
  const { result } = useTask(() => trace.view(focus.value, search.value), [summary, focus.value, search.value]);
  const { frames = [], matched = 0 } = result.value ?? {};
  const pointed = useSignal<number | undefined>(undefined);
  const top = frames.find(({ id }) => id === focus.value);
  const current = frames.find(({ id }) => id === pointed.value) ?? top;
  const searching = search.value.trim() !== "";
  const zoom = (id: number) => {
    focus.value = id;
  };
  const point = (id: number) => {
    pointed.value = id;
  };
  const onKeyDown = (event: KeyboardEvent & { currentTarget: HTMLElement }, frame: PlacedFrame) => {
    if (event.key === "Escape") zoom(0);
    if (!event.key.startsWith("Arrow")) return;
    event.preventDefault();
    const next = neighbour(frames, frame, event.key);
    event.currentTarget.parentElement?.querySelector<HTMLElement>(`[data-frame="${next?.id}"]`)?.focus();
  };
  const actions = (
    <>
      {searching && (
        <small role="status">
          Matches take {formatMicroseconds(matched)}, {formatShare(matched, top?.total ?? 0)} of what is shown
        </small>
      )}
      <input
        type="search"
        aria-label="Search functions"
        placeholder="Search functions"
        value={search.value}
        onInput={(event) => {
          search.value = event.currentTarget.value;
        }}
      />
      <Button disabled={focus.value === 0} onClick={() => zoom(0)}>
        Zoom out
      </Button>
    </>
  );
  const rows = frames.reduce((most, { depth }) => Math.max(most, depth + 1), 1);
  return (
    <Card title="Flame graph" actions={actions}>
      <div class={`flame ${searching ? "searching" : ""}`} style={{ height: `${rows * ROW_HEIGHT}px` }}>
        {frames.map((frame) => (
          <button
            key={frame.id}
            type="button"
            data-frame={frame.id}
            class={`shade-${shadeOf(frame.name)} ${frame.matches ? "match" : ""} ${frame.depth < (top?.depth ?? 0) ? "caller" : ""}`}
            style={{
              left: `${100 * frame.left}%`,
              width: `${100 * frame.width}%`,
              top: `${frame.depth * ROW_HEIGHT}px`,
            }}
            tabIndex={frame === current ? 0 : -1}
            aria-label={describe(frame, summary.total)}
            onClick={() => zoom(frame.id)}
            onFocus={() => point(frame.id)}
            onMouseEnter={() => point(frame.id)}
            onKeyDown={(event) => onKeyDown(event, frame)}
          >
            {frame.width > 0.02 && frame.name}
          </button>
        ))}
      </div>
      <p class="flame-detail">
        <code>{current && describe(current, summary.total)}</code>
        <small>A click zooms in. So does Enter, after the arrow keys.</small>
      </p>
    </Card>
  );
}
