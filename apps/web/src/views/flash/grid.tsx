import { useEffect, useId, useRef } from "preact/hooks";

export interface Cell {
  readonly class: string;
  readonly text: string;
  /** For screen readers, and as a tooltip. */
  readonly label: string;
  /** Shown before it, as it starts a row. */
  readonly heading?: string;
  /** Shown after it, as it ends a row. */
  readonly trailer?: string;
}

interface GridProps {
  readonly label: string;
  readonly class: string;
  readonly cells: readonly Cell[];
  /** An index in `cells`. */
  readonly selected: number;
  readonly onSelect: (index: number) => void;
}

/** Many small cells with one tab stop. The arrow keys move among them as they are laid out. */
export function Grid({ label, class: kind, cells, selected, onSelect }: GridProps) {
  const [id, element] = [useId(), useRef<HTMLDivElement>(null)];

  useEffect(() => {
    const [box, cell] = [element.current, document.getElementById(`${id}-${selected}`)];
    if (!box || !cell) return;
    const lowest = cell.offsetTop + 2 * cell.offsetHeight - box.clientHeight;
    box.scrollTop = Math.min(Math.max(box.scrollTop, lowest), cell.offsetTop - cell.offsetHeight);
  }, [id, element, selected]);

  const onKeyDown = (event: KeyboardEvent) => {
    const options = [...(element.current?.querySelectorAll<HTMLElement>("[role=option]") ?? [])];
    const columns = options.filter(({ offsetTop }) => offsetTop === options[0]?.offsetTop).length;
    const steps = {
      ArrowLeft: -1,
      ArrowRight: 1,
      ArrowUp: -columns,
      ArrowDown: columns,
      Home: -Infinity,
      End: Infinity,
    };
    const step = { ...steps, PageUp: -8 * columns, PageDown: 8 * columns }[event.key];
    if (!step) return;
    event.preventDefault();
    onSelect(Math.min(cells.length - 1, Math.max(0, selected + step)));
  };
  const onClick = ({ target }: MouseEvent) => {
    const { index } = (target as HTMLElement).dataset;
    if (index !== undefined) onSelect(Number(index));
  };

  return (
    <div
      ref={element}
      class={`grid ${kind}`}
      role="listbox"
      tabIndex={0}
      aria-label={label}
      aria-activedescendant={cells[selected] && `${id}-${selected}`}
      onKeyDown={onKeyDown}
      onClick={onClick}
    >
      {cells.flatMap((cell, i) => [
        cell.heading && (
          <small key={`heading ${i}`} aria-hidden="true">
            {cell.heading}
          </small>
        ),
        // biome-ignore lint/a11y/useFocusableInteractive: the list holds the focus, and names its active option
        <div
          key={i}
          id={`${id}-${i}`}
          role="option"
          class={cell.class}
          title={cell.label}
          aria-label={cell.label}
          aria-selected={i === selected}
          data-index={i}
        >
          {cell.text}
        </div>,
        cell.trailer && (
          <small key={`trailer ${i}`} class="trailer" aria-hidden="true">
            {cell.trailer}
          </small>
        ),
      ])}
    </div>
  );
}
