import { editableText, type FileKind, recognise } from "@dryboot/boot-check/recognise";
import { decodeTextFile } from "@dryboot/bytes";
import type { Doc } from "./setup.ts";
import { openFile, readFile } from "./sources.ts";

const MAX_TEXT = 1 << 20;

export const files = {
  recognise: (file: File): FileKind => recognise(openFile(file)),

  /** A script or an environment, in any of their forms. */
  edit: (file: File): Doc => ({
    name: file.name,
    text: editableText(readFile(file, MAX_TEXT), file.name),
    original: file,
  }),

  text: (file: File): Doc => ({ name: file.name, text: decodeTextFile(readFile(file, MAX_TEXT), file.name).text }),
};
