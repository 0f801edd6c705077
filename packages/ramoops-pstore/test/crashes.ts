import { fromByteString, Random, sourceOf, toByteString } from "@dryboot/bytes";
import {
  type RamoopsParameters,
  RamoopsWriter,
  type ReadOptions,
  readCrashLogs,
  type WriterOptions,
} from "../src/index.ts";

export const PLAIN: RamoopsParameters = {
  memSize: 0x8000,
  recordSize: 0x1000,
  consoleSize: 0x1000,
  ftraceSize: 0x1000,
  pmsgSize: 0x1000,
  eccSize: 0,
};

/** Kernel messages that end in a panic. */
export function kernelLog(seed: number, lines = 20): string {
  const random = new Random(seed);
  const line = (i: number) =>
    `<6>[${String(i).padStart(5)}.000000] usb ${random.below(9)}-1: device ${random.below(1e6)}\n`;
  return `${Array.from({ length: lines }, (_, i) => line(i)).join("")}<0>[   99.000000] Kernel panic - not syncing: ${seed}\n`;
}

/** A region after one panic, whose dmesg record holds `text`. */
export function crashed(parameters = PLAIN, options: WriterOptions = {}) {
  const region = new Uint8Array(parameters.memSize);
  const writer = new RamoopsWriter(region, parameters, options);
  writer.dump("Panic", fromByteString(kernelLog(1)), 1_700_000_000.5);
  return { region, writer, text: `Panic#1 Part1\n${kernelLog(1)}` };
}

export const read = (dump: Uint8Array, options?: ReadOptions) => readCrashLogs(sourceOf(dump, "dump"), options);

/** The text of each record, by name. */
export const filesIn = (dump: Uint8Array, options?: ReadOptions): Record<string, string> =>
  Object.fromEntries(read(dump, options).records.map(({ name, contents }) => [name, toByteString(contents)]));
