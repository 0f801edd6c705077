import { useSignal } from "@preact/signals";
import type { ComponentType } from "preact";
import { useEffect, useErrorBoundary } from "preact/hooks";
import { Icon } from "./parts/icon.tsx";
import { Message } from "./parts/message.tsx";
import { Notices } from "./parts/notices.tsx";
import { Toolbar } from "./parts/toolbar.tsx";
import { openDropped } from "./state/drop.ts";
import { tell } from "./state/notice.ts";
import { VIEWS, type View, view } from "./state/route.ts";
import { messageOf, useTask } from "./state/task.ts";
import { ConsoleView } from "./views/console/view.tsx";

const LOADERS: Record<Exclude<View, "console">, () => Promise<ComponentType>> = {
  script: async () => (await import("./views/script/view.tsx")).ScriptView,
  sweep: async () => (await import("./views/sweep/view.tsx")).SweepView,
  flash: async () => (await import("./views/flash/view.tsx")).FlashView,
  hardware: async () => (await import("./views/hardware/view.tsx")).HardwareView,
  crash: async () => (await import("./views/crash/view.tsx")).CrashView,
  trace: async () => (await import("./views/trace/view.tsx")).TraceView,
};

function LazyView({ name }: { name: keyof typeof LOADERS }) {
  const { result, error } = useTask(LOADERS[name], []);
  const [fault] = useErrorBoundary();
  const Loaded = result.value;
  if (fault || error.value)
    return <Message tone="error">{error.value ?? `internal error: ${messageOf(fault)}`}</Message>;
  return Loaded ? <Loaded /> : null;
}

/** Takes files wherever they are dropped, ahead of the editor, which would paste them. */
function DropZone() {
  const over = useSignal(false);
  useEffect(() => {
    const onDrag = (event: DragEvent) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      event.stopPropagation();
      over.value = event.type === "dragover" || (event.type === "dragleave" && event.relatedTarget !== null);
      if (event.type === "drop") void openDropped(event.dataTransfer);
    };
    for (const type of ["dragover", "dragleave", "drop"] as const) addEventListener(type, onDrag, true);
  }, [over]);
  return over.value ? <div class="drop-zone">Drop to open. Nothing is uploaded.</div> : null;
}

export function App() {
  const current = view.value;
  useEffect(() => {
    document.title = `${VIEWS[current]} · dryboot`;
    scrollTo(0, 0);
  }, [current]);
  return (
    <div class="frame">
      <div class="rail">
        <div class="brand">
          <img src="./icon.svg" alt="" width="26" height="26" />
          dryboot
        </div>
        <nav aria-label="Views">
          {(Object.keys(VIEWS) as View[]).map((name) => (
            <a key={name} href={`#${name}`} aria-current={name === current && "page"} onClick={() => tell()}>
              <Icon name={name} />
              {VIEWS[name]}
            </a>
          ))}
        </nav>
        <p class="rail-note">Runs in this browser. Nothing is uploaded.</p>
      </div>
      <Toolbar />
      <main>
        <Notices />
        {current === "console" ? <ConsoleView /> : <LazyView key={current} name={current} />}
      </main>
      <DropZone />
    </div>
  );
}
