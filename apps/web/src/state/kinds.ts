import type { FileKind } from "@dryboot/boot-check/recognise";

export const KINDS: Record<FileKind, string> = {
  disk: "a disk image",
  script: "a script",
  environment: "an environment",
  board: "a board file",
  nand: "a NAND dump",
  ramoops: "a ramoops dump",
  "kernel-log": "a kernel log",
  trace: "a trace",
  map: "a symbol map",
  firmware: "PowerPC firmware",
  payload: "a file to load",
};
