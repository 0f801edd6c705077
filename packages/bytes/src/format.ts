import { InputError } from "./errors.ts";
import type { ByteOrder } from "./integers.ts";

/** Lower-case hexadecimal with no prefix, padded with zeros. */
export const hex = (value: number | bigint, digits = 0): string => value.toString(16).padStart(digits, "0");

export function hexOfBytes(bytes: Uint8Array, separator = ""): string {
  return Array.from(bytes, (byte) => hex(byte, 2)).join(separator);
}

/** A size as U-Boot prints it: `618 Bytes`, `1 KiB`, `91.8 KiB`. */
export function formatSize(size: number): string {
  if (size < 1024) return `${size} Bytes`;
  let [scaled, unit] = [size / 1024, 0];
  for (; Math.round(scaled * 10) >= 10240 && unit < 5; unit++) scaled /= 1024;
  return `${Math.round(scaled * 10) / 10} ${"KMGTPE".charAt(unit)}iB`;
}

/** A size as a person types it: `4096`, `0x1000`, `4k`, `1.5 MiB`. Units are powers of 1024. */
export function parseSize(text: string): number {
  const [, digits, unit] = /^\s*(0x[\da-f]+|\d+(?:\.\d+)?)\s*(?:([kmgt])(?:i?b)?|b|bytes)?\s*$/i.exec(text) ?? [];
  const size = Number(digits) * 1024 ** (unit ? "kmgt".indexOf(unit.toLowerCase()) + 1 : 0);
  if (!Number.isSafeInteger(size)) throw new InputError(`"${text}" is not a size such as 4096, 0x1000, 64K or 2MiB`);
  return size;
}

export interface HexDumpOptions {
  /** The address of the first byte. */
  readonly address?: number;
  /** Bytes in each printed value. */
  readonly width?: number;
  readonly order?: ByteOrder;
  readonly bytesPerLine?: number;
}

/** Lines in the layout of U-Boot's `md`, each ending in a newline. */
export function hexDump(bytes: Uint8Array, options: HexDumpOptions = {}): string {
  const { address = 0, width = 1, order = "little", bytesPerLine = 16 } = options;
  let text = "";
  for (let offset = 0; offset < bytes.length; offset += bytesPerLine) {
    const line = bytes.subarray(offset, offset + bytesPerLine);
    let values = "";
    for (let i = 0; i < line.length; i += width) {
      const value = line.subarray(i, i + width);
      values += ` ${hexOfBytes(order === "big" ? value : value.toReversed())}`;
    }
    const chars = Array.from(line, (byte) => (byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : "."));
    text += `${hex(address + offset, 8)}:${values.padEnd((bytesPerLine / width) * (2 * width + 1))}  ${chars.join("")}\n`;
  }
  return text;
}
