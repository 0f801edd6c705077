import { fromByteString, toByteString } from "@dryboot/bytes";

/** The line that starts a dmesg zone, such as `====1700000000.123456-C`. */
export interface DumpHeader {
  /** Seconds since 1970, as the crashed kernel's clock had them. */
  readonly time: number;
  readonly compressed: boolean;
  /** Of the line. */
  readonly length: number;
}

export const MAX_DUMP_HEADER = 48;

/** Kernels that could not compress wrote no letter. */
export function decodeDumpHeader(bytes: Uint8Array): DumpHeader | undefined {
  const match = /^====(\d{1,19})\.(\d{1,9})(?:-([CD]))?\n/.exec(toByteString(bytes.subarray(0, MAX_DUMP_HEADER)));
  if (!match) return undefined;
  const [line, seconds, microseconds, letter] = match;
  return {
    time: Number(seconds) + (Number(microseconds) % 1e6) / 1e6,
    compressed: letter === "C",
    length: line.length,
  };
}

export const encodeDumpHeader = (time: number, compressed: boolean): Uint8Array =>
  fromByteString(`====${time.toFixed(6)}-${compressed ? "C" : "D"}\n`);
