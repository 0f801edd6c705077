import { RealUboot } from "../oracle/qemu.ts";
import { bestTimes, executable, type Figure, measureProcess } from "./measure.ts";

const TURNS = 100_000;
const LOOP = `setenv i 0; while itest $i < ${TURNS.toString(16)}; do test $i = x; setexpr i $i + 1; done; echo i=$i`;

const dryboot = (script: string) => measureProcess([process.execPath, executable, "run", "-c", script]).stdout;
const time = (milliseconds: number) => `${milliseconds.toFixed(0)} ms`;

function checkLoop(printed: string): void {
  if (!printed.includes(`i=${TURNS.toString(16)}\n`)) throw new Error(`the loop printed ${printed}`);
}

async function onQemu(line?: string): Promise<void> {
  const uboot = await RealUboot.start();
  if (line) checkLoop(await uboot.type(line, undefined, 600_000));
  uboot.stop();
}

export async function run(): Promise<Figure[]> {
  const [bare = 0, cold = 0, prompt = 0] = await bestTimes(21, [
    () => measureProcess([process.execPath, "-e", ""]),
    () => dryboot("echo hi"),
    () => onQemu(),
  ]);
  const [loop = 0, realLoop = 0] = await bestTimes(9, [() => checkLoop(dryboot(LOOP)), () => onQemu(LOOP)]);
  return [
    {
      what: "Cold `run -c 'echo hi'`",
      dryboot: time(cold),
      peer: `QEMU to its prompt: ${time(prompt)}`,
      ratio: `${(cold / prompt).toFixed(2)} of the time`,
      target: "0.5",
      met: cold <= prompt / 2,
    },
    {
      what: "The same, over bare Node",
      dryboot: `+${time(cold - bare)}`,
      peer: `Node: ${time(bare)}`,
      target: "+20 ms",
      met: cold - bare <= 20,
    },
    {
      what: "100,000 turns of `itest`, `test` and `setexpr`",
      dryboot: time(loop),
      peer: `QEMU: ${time(realLoop)}`,
      ratio: `${(realLoop / loop).toFixed(1)}x`,
      target: "15x",
      met: realLoop >= 15 * loop,
    },
  ];
}
