import { signal } from "@preact/signals";
import { messageOf } from "./task.ts";

export interface Notice {
  readonly tone: "info" | "error" | "busy";
  readonly text: string;
  /** A file that the user may open as something else. */
  readonly file?: File;
  readonly stop?: () => void;
}

/** What the page has to say about the last thing that was done, above the view. */
export const notices = signal<readonly Notice[]>([]);

export function tell(...told: Notice[]): void {
  notices.value = told;
}

/** Does something for a button, and tells if it fails. */
export async function attempt(work: () => unknown): Promise<void> {
  try {
    await work();
  } catch (error) {
    tell({ tone: "error", text: messageOf(error) });
  }
}

/** Long enough for the browser to have begun saving. */
const KEEP_ADDRESS_MS = 60_000;

export function download(make: () => File | Promise<File>): Promise<void> {
  return attempt(async () => {
    const file = await make();
    // With no type of its own, a browser might guess one and show the file rather than save it.
    const href = URL.createObjectURL(new Blob([file], { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href, download: file.name }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEEP_ADDRESS_MS);
  });
}
