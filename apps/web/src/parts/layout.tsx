import type { ComponentChildren } from "preact";
import { type Example, runExample } from "../state/examples.ts";
import { Icon } from "./icon.tsx";

interface TitledProps {
  readonly title: string;
  readonly actions?: ComponentChildren;
  readonly children?: ComponentChildren;
}

/** A view's name, and a sentence on what it is for. */
export function Heading({ title, actions, children }: TitledProps) {
  return (
    <div class="heading">
      <div>
        <h1>{title}</h1>
        <p>{children}</p>
      </div>
      {actions && <div class="actions">{actions}</div>}
    </div>
  );
}

export function Card({ title, actions, children }: TitledProps) {
  return (
    <section class="card" aria-label={title}>
      <div class="card-head">
        <h2>{title}</h2>
        {actions && <div class="actions">{actions}</div>}
      </div>
      {children}
    </section>
  );
}

/** Names and values. A row with no value is left out. */
export function Facts({ rows }: { rows: readonly (readonly [string, ComponentChildren])[] }) {
  return (
    <dl class="facts">
      {rows.map(
        ([name, value]) =>
          !!value && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

/** Text that may be long, in a box that the keyboard can scroll. It opens at its end. */
export function Log({ label, text }: { label: string; text: string }) {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: a scrolling box needs the focus to be scrolled by keys
    <section class="log" aria-label={label} tabIndex={0}>
      <pre>{text}</pre>
    </section>
  );
}

export function Examples({ list }: { list: readonly Example[] }) {
  return (
    <ul class="examples">
      {list.map((example) => (
        <li key={example.title}>
          <button type="button" onClick={() => runExample(example)}>
            <Icon name={example.view} />
            <span>
              <strong>{example.title}</strong>
              <small>{example.about}</small>
            </span>
            <Icon name="next" />
          </button>
        </li>
      ))}
    </ul>
  );
}

/** What a view shows while it has nothing to show. */
export function Empty({ title, actions, examples, children }: TitledProps & { examples: readonly Example[] }) {
  return (
    <section class="empty">
      <h2>{title}</h2>
      <p>{children}</p>
      {actions && <div class="actions">{actions}</div>}
      <Examples list={examples} />
    </section>
  );
}
