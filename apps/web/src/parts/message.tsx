import type { ComponentChildren } from "preact";
import type { Task } from "../state/task.ts";
import { Button } from "./button.tsx";
import { Icon } from "./icon.tsx";

const ICONS = { info: "info", good: "check", warning: "crash", error: "crash" } as const;

interface MessageProps {
  readonly tone: keyof typeof ICONS | "busy";
  readonly actions?: ComponentChildren;
  readonly children: ComponentChildren;
}

export function Message({ tone, actions, children }: MessageProps) {
  return (
    <div class={`message ${tone}`} role={tone === "error" ? "alert" : "status"}>
      {tone === "busy" ? <span class="spinner" /> : <Icon name={ICONS[tone]} />}
      <div class="message-text">{children}</div>
      {actions && <div class="actions">{actions}</div>}
    </div>
  );
}

/** That a task is running, with the way to stop it, or why it failed. */
export function TaskState<T>({ task, label, stop }: { task: Task<T>; label: string; stop: () => void }) {
  if (task.error.value) return <Message tone="error">{task.error.value}</Message>;
  if (!task.running.value) return null;
  const share = task.progress.value;
  const actions = (
    <>
      {share !== undefined && <progress value={share} aria-label={label} />}
      <Button onClick={stop}>Stop</Button>
    </>
  );
  return (
    <Message tone="busy" actions={actions}>
      {label}
    </Message>
  );
}
