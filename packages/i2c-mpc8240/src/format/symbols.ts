import type { I2cSample } from "../bus/recorder.ts";

/** Something that a waveform says, from `start` to `end`. An address is its whole byte, direction included. */
export type I2cSymbol = { readonly start: number; readonly end: number } & (
  | { readonly kind: "start" | "stop" }
  | { readonly kind: "address" | "data"; readonly byte: number; readonly acknowledged: boolean }
);

/** Reads a waveform as a protocol analyser does. Bits before the first START are passed over. */
export function decodeWaveform(samples: readonly I2cSample[]): I2cSymbol[] {
  const symbols: I2cSymbol[] = [];
  let next: "address" | "data" | undefined;
  let [bits, count, start] = [0, 0, 0];
  for (const [i, { time, scl, sda }] of samples.entries()) {
    const before = samples[i - 1];
    if (!before || !scl) continue;
    if (before.scl) {
      symbols.push({ kind: sda ? "stop" : "start", start: time, end: time });
      [next, bits, count] = [sda ? undefined : "address", 0, 0];
    } else if (next) {
      if (count === 0) start = time;
      bits = (bits << 1) | +sda;
      if (++count < 9) continue;
      symbols.push({ kind: next, byte: bits >> 1, acknowledged: !sda, start, end: time });
      [next, bits, count] = ["data", 0, 0];
    }
  }
  return symbols;
}
