import { signal } from "@preact/signals";

// What the views are to show. They are set here so that opening a file need not load the view's code first.

export const dumpFile = signal<File | undefined>(undefined);
/** Which the Flash view shows, if there are both. */
export const flashSubject = signal<"dump" | "board">("board");
export const crashFile = signal<{ file: File; kind: "ramoops" | "kernel-log" } | undefined>(undefined);
export const traceFiles = signal<{ calls?: File; map?: File }>({});
