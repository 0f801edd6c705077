import { type ByteSink, concatBytes, Random, sourceOf } from "@dryboot/bytes";
import { type CollectorOptions, openTrace, Profile, type ProfileOptions, TraceCollector } from "../src/index.ts";

export const NAMES = ["_start", "main", "load", "read", "crc", "boot", "_end"];
export const SYMBOLS = NAMES.map((name, i) => ({ name, address: BigInt(0x1000 + 0x40 * i) }));

/** Collects words such as `main`, which enters, `/main`, which leaves, and `5`, which lets microseconds pass. */
export function collect(words: string, options: Partial<CollectorOptions> = {}): TraceCollector {
  let now = 0;
  const collector = new TraceCollector({ now: () => now, textSize: 0x40 * NAMES.length, ...options });
  const stack = [0];
  for (const word of words.split(" ")) {
    const func = 0x40 * NAMES.indexOf(word.replace("/", ""));
    if (/^\d+$/.test(word)) {
      now += Number(word);
    } else if (word.startsWith("/")) {
      stack.pop();
      collector.exit(func, (stack.at(-1) ?? 0) + 16);
    } else {
      collector.enter(func, (stack.at(-1) ?? 0) + 16);
      stack.push(func);
    }
  }
  return collector;
}

export const BOOT = "main 1 load 2 read 30 /read crc 4 /crc read 10 /read /load boot 5 crc 1 /crc /boot /main";

/** Balanced calls, as words for `collect`. */
export function randomCalls(seed: number, count = 200): string {
  const random = new Random(seed);
  const [words, stack]: [string[], string[]] = [[], []];
  while (words.length < 2 * count) {
    const enters = stack.length === 0 || (stack.length < 8 && random.chance(0.5));
    if (enters) stack.push(random.pick(NAMES.slice(1, -1)));
    words.push(enters ? `${stack.at(-1)}` : `/${stack.pop()}`, String(random.below(50)));
  }
  return [...words, ...stack.reverse().map((name) => `/${name}`)].join(" ");
}

export function profileOf(trace: string | Uint8Array, options?: ProfileOptions, symbols = SYMBOLS): Profile {
  const bytes = typeof trace === "string" ? collect(trace).listCalls().bytes : trace;
  return new Profile(openTrace(sourceOf(bytes, "calls.bin")), symbols, options);
}

export function bytesOf(write: (sink: ByteSink) => void): Uint8Array {
  const chunks: Uint8Array[] = [];
  write({ write: (chunk) => chunks.push(chunk.slice()) });
  return concatBytes(chunks);
}

export const textOf = (write: (sink: ByteSink) => void): string => new TextDecoder().decode(bytesOf(write));
