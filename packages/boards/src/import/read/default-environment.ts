import { decodeUtf8 } from "@dryboot/bytes";
import { detectEnvironmentLayout, parseEntries } from "@dryboot/ucmd-core";
import type { Variables } from "../facts.ts";

/** Every default environment has one of these, and nearly all start with one. */
const ANCHOR = /(?:\.callbacks|\.flags|bootargs|bootcmd|bootdelay|baudrate)=[^\0%]/g;
const ENTRY = /^[\w.#-]+=[\t\n\x20-\xff]*$/;
const FORMAT_STRING = /%\d*l*[sdux]/;
const LONGEST = 1 << 18;
/** A saved environment is checked up to this size. */
const LARGEST_SAVED = 1 << 20;
/** A stored environment has a CRC before it, and perhaps a flag byte. */
const HEADER_SIZES = [4, 5];
const MOST_CANDIDATES = 64;

/** Steps back over the entries before an anchor. */
function startOf(text: string, anchor: number, floor: number): number {
  for (let start = anchor; ; ) {
    const from = Math.max(text.lastIndexOf("\0", start - 2) + 1, floor);
    const entry = text.slice(from, text.indexOf("\0", from));
    if (from >= start || !ENTRY.test(entry) || FORMAT_STRING.test(entry)) return start;
    start = from;
  }
}

function isSaved(bytes: Uint8Array, start: number): boolean {
  // A CRC is aligned, though what comes after it may have been taken for part of a name.
  const header = start - (start % 256);
  const starts = [header, ...HEADER_SIZES.map((size) => start - size)].filter((at) => at >= 0);
  return starts.some((at) => detectEnvironmentLayout(bytes.subarray(at, at + LARGEST_SAVED)) !== undefined);
}

/**
 * Finds the array of `name=value` strings that a build starts with. `text` is `bytes` as a byte string.
 * An SPL in the same file has a copy or a part of it, and a dump of flash may hold a saved one, which is passed over.
 */
export function findDefaultEnvironment(bytes: Uint8Array, text: string): Variables | undefined {
  const candidates: { start: number; entries: [string, string][] }[] = [];
  let end = 0;
  for (const { index } of text.matchAll(ANCHOR)) {
    if (index < end) continue;
    const start = startOf(text, index, end);
    const [run = ""] = text.slice(start, start + LONGEST).split(/\0\0|[\x01-\x08\x0e-\x1a]|\xff\xff/, 1);
    end = Math.max(start + run.length, index + 1);
    const entries = new Map<string, string>();
    for (const [name, value] of parseEntries(`${run}\0`, "\0")) {
      if (value === undefined) entries.delete(decodeUtf8(name));
      else entries.set(decodeUtf8(name), decodeUtf8(value));
    }
    const strings = run.split("\0");
    const plausible = strings.filter((string) => ENTRY.test(string)).length > strings.length * 0.8;
    if (plausible && entries.size >= 2 && candidates.push({ start, entries: [...entries] }) === MOST_CANDIDATES) break;
  }
  const best = candidates
    .sort((a, b) => b.entries.length - a.entries.length)
    .find(({ start }) => !isSaved(bytes, start));
  return best && new Map(best.entries);
}
