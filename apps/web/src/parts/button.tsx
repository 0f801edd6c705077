import type { ComponentChildren } from "preact";
import { download } from "../state/notice.ts";
import { Icon, type IconName } from "./icon.tsx";

interface ButtonProps {
  readonly onClick: () => unknown;
  readonly icon?: IconName;
  readonly kind?: "primary" | "quiet";
  readonly disabled?: boolean;
  readonly pressed?: boolean;
  /** Names a button that has only an icon, or explains one that has text. */
  readonly title?: string;
  readonly children?: ComponentChildren;
}

export function Button({ onClick, icon, kind, disabled, pressed, title, children }: ButtonProps) {
  return (
    <button
      type="button"
      class={`button ${kind ?? ""}`}
      disabled={disabled}
      title={title}
      aria-label={children ? undefined : title}
      aria-pressed={pressed}
      onClick={() => onClick()}
    >
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

interface DownloadProps {
  readonly file: () => File | Promise<File>;
  readonly title?: string;
  readonly children?: ComponentChildren;
}

export function Download({ file, title, children }: DownloadProps) {
  return (
    <Button kind="quiet" icon="download" title={title} onClick={() => download(file)}>
      {children}
    </Button>
  );
}

interface ChoiceProps<T> {
  readonly label: string;
  readonly options: readonly (readonly [value: T, label: string])[];
  readonly value: T;
  readonly onChange: (value: T) => void;
}

/** A row of buttons, of which one is down. */
export function Choice<T>({ label, options, value, onChange }: ChoiceProps<T>) {
  return (
    <fieldset class="choice" aria-label={label}>
      {options.map(([option, text]) => (
        <button key={text} type="button" aria-pressed={option === value} onClick={() => onChange(option)}>
          {text}
        </button>
      ))}
    </fieldset>
  );
}
