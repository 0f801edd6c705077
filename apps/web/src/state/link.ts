import type { BoardChoice, Doc } from "../worker/setup.ts";

/** What a link carries, and what a reload keeps. Files are in neither. */
export interface Shared {
  readonly board: BoardChoice;
  readonly uboot?: string;
  readonly script: Doc;
  readonly environment: Doc;
}

export const DEFAULT_BOARD = "generic-arm64";
export const NO_ENVIRONMENT: Doc = { name: "environment", text: "" };

export function encodeShared({ board, uboot, script, environment }: Shared): string {
  const fields = {
    ...(typeof board === "string" ? { board } : { board: board.name, boardFile: board.text }),
    uboot,
    name: script.name,
    env: environment.text,
  };
  const given = Object.entries(fields).flatMap(([key, value]) => (value ? [[key, value]] : []));
  return new URLSearchParams([...given, ["script", script.text]]).toString();
}

/** Any text gives something: what is missing takes its default, and the worker judges the rest. */
export function decodeShared(query: string): Shared {
  const fields = new URLSearchParams(query);
  const [board, boardFile] = [fields.get("board"), fields.get("boardFile")];
  return {
    board: boardFile === null ? board || DEFAULT_BOARD : { name: board || "board.yaml", text: boardFile },
    uboot: fields.get("uboot") || undefined,
    script: { name: fields.get("name") || "boot.cmd", text: fields.get("script") ?? "" },
    environment: { ...NO_ENVIRONMENT, text: fields.get("env") ?? "" },
  };
}
