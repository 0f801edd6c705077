import { equalBytes } from "@dryboot/bytes";
import type { Cpu603e, Segment } from "@dryboot/cpu-603e";

/** Enough instructions to tell one place in a program from all others. */
const SAMPLE = 64;

/** How far the code at an address has been moved from its place in the image, if it has just one there. */
export function findRelocation(cpu: Cpu603e, segments: readonly Segment[], address: number): number | undefined {
  const sample = cpu.peek(address, SAMPLE);
  let origin: number | undefined;
  for (const { address: base, bytes } of segments) {
    for (let at = 0; at + SAMPLE <= bytes.length; at += 4) {
      if (bytes[at] !== sample[0] || bytes[at + 3] !== sample[3]) continue;
      if (!equalBytes(bytes.subarray(at, at + SAMPLE), sample)) continue;
      if (origin !== undefined) return undefined;
      origin = base + at;
    }
  }
  return origin === undefined ? undefined : (address - origin) >>> 0;
}
