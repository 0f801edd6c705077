import type { I2cSample } from "../bus/recorder.ts";

/** Viewers hold one sample for each step, so it is no finer than the fastest bus needs. */
const STEP = 10;

/** Decoders act on an edge only once they have samples after it. */
const TAIL = 1000;

/** A value change dump, with the signals `scl` and `sda` for the first bus, `scl1` and `sda1` for the second, and so on. */
export function encodeVcd(...buses: (readonly I2cSample[])[]): string {
  const lines = ["$version dryboot $end", `$timescale ${STEP} ns $end`, "$scope module i2c $end"];
  const changes: [step: number, text: string][] = [];
  for (const [n, samples] of buses.entries()) {
    for (const [line, id] of [["scl", `c${n}`] as const, ["sda", `d${n}`] as const]) {
      lines.push(`$var wire 1 ${id} ${line}${n || ""} $end`);
      let level = samples[0]?.[line] ?? true;
      changes.push([0, `${+level}${id}`]);
      for (const sample of samples) {
        if (sample[line] !== level) changes.push([Math.ceil(sample.time / STEP), `${+!level}${id}`]);
        level = sample[line];
      }
    }
  }
  lines.push("$upscope $end", "$enddefinitions $end");
  let now = -1;
  for (const [step, text] of changes.sort(([a], [b]) => a - b)) {
    if (step !== now) lines.push(`#${step}`);
    lines.push(text);
    now = step;
  }
  return `${lines.join("\n")}\n#${now + TAIL}\n`;
}
