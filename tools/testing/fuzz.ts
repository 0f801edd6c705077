import fc from "fast-check";

// Values that sizes, counts and offsets are most often mishandled at.
const EDGES = [0, 1, 0x7f, 0x80, 0xff, 0x7fff, 0xffff, 0x7fffffff, 0x80000000, 0xfffffffe, 0xffffffff];
const SLOWEST_CASE_MS = 10_000;
const seconds = Number(process.env.FUZZ_SECONDS ?? 0);

export interface FuzzOptions {
  /** How many inputs to try. With FUZZ_SECONDS set, the time decides instead. */
  readonly runs?: number;
  /** Names of the error classes that count as a clean refusal. */
  readonly refusals?: readonly string[];
}

const edits = fc.array(
  fc.record({
    kind: fc.constantFrom("byte", "bit", "word", "copy", "cut", "byte", "bit", "word"),
    place: fc.noBias(fc.nat()),
    other: fc.noBias(fc.nat()),
  }),
  { minLength: 1, maxLength: 8 },
);

/** Disk images are mostly filler, so edits aim at the offsets near bytes that are neither 0x00 nor 0xff. */
function livePlaces(sample: Uint8Array): number[] {
  const places: number[] = [];
  for (let at = 0; at < sample.length; at += 16) {
    if (sample.subarray(at, at + 16).some((byte) => byte !== 0 && byte !== 0xff)) places.push(at);
  }
  return places.length > 0 ? places : [0];
}

/**
 * Hands `read` damaged copies of valid samples. It must return, or throw one of the refusals, without stalling.
 * `FUZZ_SECONDS=300 npx vitest run -t fuzz` keeps each such test going for five minutes.
 */
export async function fuzz(
  samples: readonly Uint8Array[],
  read: (damaged: Uint8Array) => unknown,
  { runs = 200, refusals = ["InputError"] }: FuzzOptions = {},
): Promise<void> {
  const cases = samples.map((sample) => ({ sample, places: livePlaces(sample) }));
  const property = fc.asyncProperty(fc.nat(cases.length - 1), edits, async (index, list) => {
    const { sample, places } = cases[index] ?? { sample: new Uint8Array(), places: [0] };
    const offset = (number: number) => (places[(number >>> 4) % places.length] ?? 0) + (number & 15);
    let bytes = Uint8Array.from(sample);
    for (const { kind, place, other } of list) {
      const at = offset(place);
      if (at >= bytes.length) continue;
      const word = at & ~3;
      if (kind === "byte") bytes[at] = other;
      else if (kind === "bit") bytes[at] = (bytes[at] ?? 0) ^ (1 << (other & 7));
      else if (kind === "copy") bytes.copyWithin(at, offset(other), offset(other) + 1 + (other % 32));
      else if (kind === "cut") bytes = bytes.slice(0, at);
      else if (word + 4 <= bytes.length) {
        new DataView(bytes.buffer).setUint32(word, EDGES[(other >>> 1) % EDGES.length] ?? 0, (other & 1) === 1);
      }
    }
    const started = process.cpuUsage();
    try {
      await read(bytes);
    } catch (error) {
      if (!(error instanceof Error) || !refusals.includes(error.constructor.name)) throw error;
    }
    const spent = process.cpuUsage(started).user / 1000;
    // Only the long run watches the clock, so that the quick one cannot fail on a slow machine.
    if (seconds > 0 && spent > SLOWEST_CASE_MS) throw new Error(`one input took ${Math.round(spent)} ms`);
  });
  await fc.assert(
    property,
    seconds > 0 ? { numRuns: Number.MAX_SAFE_INTEGER, interruptAfterTimeLimit: seconds * 1000 } : { numRuns: runs },
  );
}
