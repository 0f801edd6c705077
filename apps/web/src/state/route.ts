import { signal } from "@preact/signals";

export const VIEWS = {
  console: "Console",
  script: "Script",
  sweep: "Sweep",
  flash: "Flash",
  hardware: "Hardware",
  crash: "Crash logs",
  trace: "Traces",
} as const;

export type View = keyof typeof VIEWS;

function viewInAddress(): View {
  const [name = ""] = location.hash.slice(1).split("?");
  return Object.hasOwn(VIEWS, name) ? (name as View) : "console";
}

export const view = signal(viewInAddress());

export function show(next: View): void {
  view.value = next;
  location.hash = next;
}

addEventListener("hashchange", () => {
  view.value = viewInAddress();
});
