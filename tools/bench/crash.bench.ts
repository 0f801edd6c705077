import { closeSync, ftruncateSync, openSync, rmSync, statSync, writeFileSync, writeSync } from "node:fs";
import { join } from "node:path";
import { fromByteString, Random } from "@dryboot/bytes";
import { formatSystemMap, TraceCollector } from "@dryboot/ftrace-proftool";
import { RamoopsWriter } from "@dryboot/ramoops-pstore";
import { executable, type Figure, measureProcess, medianTime } from "./measure.ts";

const RECORDS = 10_000_000;
const FUNCTIONS = 8000;
const FUNCTION_SIZE = 128;
const RAM_SIZE = 4 * 2 ** 30;

const dryboot = (...args: string[]) => measureProcess([process.execPath, executable, ...args]);

/** A made-up program in layers. Each function calls a few of the next layer, which gives some 20,000 stacks. */
function writeTrace(trace: string, map: string): void {
  const random = new Random(1);
  const [layers, width] = [10, FUNCTIONS / 10];
  const calleesOf = (func: number) => {
    const next = (Math.floor(func / width) + 1) * width;
    return next < layers * width ? Array.from({ length: random.below(5) }, () => next + random.below(width)) : [];
  };
  const callees = Array.from({ length: FUNCTIONS }, (_, func) => calleesOf(func));
  let [now, records] = [0, 0];
  const buffer = { size: 13 * RECORDS };
  const collector = new TraceCollector({ now: () => now, textSize: FUNCTIONS * FUNCTION_SIZE, buffer });
  const call = (func: number, caller: number) => {
    if (records >= RECORDS) return;
    records += 2;
    collector.enter(func * FUNCTION_SIZE, caller * FUNCTION_SIZE + 16);
    for (const callee of callees[func] ?? []) call(callee, func);
    now += random.below(3);
    collector.exit(func * FUNCTION_SIZE, caller * FUNCTION_SIZE + 16);
  };
  while (records < RECORDS) call(1 + random.below(20), 0);
  writeFileSync(trace, collector.listCalls().bytes);
  const symbolOf = (i: number) => ({ address: BigInt(i * FUNCTION_SIZE), name: `function_${i}` });
  writeFileSync(map, formatSystemMap(Array.from({ length: FUNCTIONS + 1 }, (_, i) => symbolOf(i))));
}

/** Set PROFTOOL to a proftool of U-Boot 2023.04 or later to race it; Debian has no package of it. */
async function flameGraph(scratch: string): Promise<Figure[]> {
  const [trace, map, output] = [join(scratch, "calls.bin"), join(scratch, "System.map"), join(scratch, "flame")];
  writeTrace(trace, map);
  const flags = ["-m", map, "-t", trace, "-o", output, "-f", "timing"];
  const rateOf = async (body: () => unknown) => RECORDS / 1000 / (await medianTime(7, body));
  const { PROFTOOL } = process.env;
  const peer = PROFTOOL ? await rateOf(() => measureProcess([PROFTOOL, ...flags, "dump-flamegraph"])) : undefined;
  const figures: Figure[] = [];
  for (const command of ["dump-flamegraph", "dump-html"]) {
    const { peakMegabytes } = dryboot("proftool", ...flags, command);
    if (statSync(output).size < 100_000) throw new Error(`${command} wrote too little`);
    const rate = await rateOf(() => dryboot("proftool", ...flags, command));
    figures.push({
      what: `Ten million records through \`${command}\``,
      dryboot: `${rate.toFixed(1)} million records/s, ${peakMegabytes.toFixed(0)} MB`,
      peer: peer === undefined ? undefined : `proftool: ${peer.toFixed(1)} million records/s`,
      ratio: peer === undefined ? undefined : `${(rate / peer).toFixed(1)}x`,
      target: "15 million records/s, 200 MB",
      met: rate >= 15 && peakMegabytes < 200,
    });
  }
  rmSync(trace);
  return figures;
}

/** A sparse file: noise in every sixteenth MiB, and the region near the end. */
function writeRam(path: string): void {
  const sizes = { recordSize: 0x4000, consoleSize: 0x4000, ftraceSize: 0, pmsgSize: 0 };
  const region = new Uint8Array(0x20000);
  const log = fromByteString("<0>[    1.000000] Kernel panic - not syncing: needle\n");
  new RamoopsWriter(region, { ...sizes, memSize: region.length, eccSize: 16 }).dump("Panic", log, 1e9);
  const noise = new Random(2).bytes(1 << 20);
  const file = openSync(path, "w");
  ftruncateSync(file, RAM_SIZE);
  for (let at = 0; at < RAM_SIZE; at += 16 << 20) writeSync(file, noise, 0, noise.length, at);
  writeSync(file, region, 0, region.length, RAM_SIZE - (40 << 20));
  closeSync(file);
}

async function search(scratch: string): Promise<Figure> {
  const dump = join(scratch, "ram.bin");
  writeRam(dump);
  const { stdout, peakMegabytes } = dryboot("pstore", "list", dump);
  if (!stdout.includes("needle")) throw new Error(`the record was not found: ${stdout}`);
  const reading = await medianTime(3, () => measureProcess(["dd", `if=${dump}`, "of=/dev/null", "bs=256K"]));
  const finding = await medianTime(3, () => dryboot("pstore", "list", dump));
  rmSync(dump);
  return {
    what: "Finding the ramoops zones in a 4 GiB dump",
    dryboot: `${finding.toFixed(0)} ms, ${peakMegabytes.toFixed(0)} MB`,
    peer: `dd, only reading it: ${reading.toFixed(0)} ms`,
    ratio: `${(finding / reading).toFixed(2)} of the time`,
    target: "2",
    met: finding <= 2 * reading,
  };
}

export const run = async (scratch: string): Promise<Figure[]> => [
  ...(await flameGraph(scratch)),
  await search(scratch),
];
