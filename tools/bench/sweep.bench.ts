import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { release } from "../../examples/releases.ts";
import { RealUboot } from "../oracle/qemu.ts";
import { executable, type Figure, measureProcess, medianTime } from "./measure.ts";

const MIB = 1 << 20;

const BOARD = `version: 1
extends: generic-arm64
mmc: [{ type: emmc, size: 1G }]
environment:
  size: 8K
  redundant: true
  store: { type: mmc, offset: 1M, redundantOffset: 2M }
  defaults:
    bootlimit: 2
    bootcmd: mmc dev 0 && mmc read $kernel_addr_r $start $blocks && booti $kernel_addr_r - $fdtcontroladdr
`;

const install = (version: number, start: string) => `mmc dev 0
load hostfs - $loadaddr Image${version}
setexpr size $filesize / 200
mmc write $loadaddr ${start} $size
setenv start ${start}; setenv blocks $size; setenv upgrade_available ${version - 1}
saveenv
`;

/** Sweeps an update of a kernel on eMMC with one thread. */
function sweep(scratch: string, size: number, inPlace = false) {
  const folder = join(scratch, `${size}-${inPlace}`);
  mkdirSync(folder);
  const files = {
    "board.yaml": BOARD,
    Image1: release(1, size).Image,
    Image2: release(2, size).Image,
    factory: install(1, "2000"),
    update: install(2, inPlace ? "2000" : "100000"),
  };
  for (const [name, contents] of Object.entries(files)) writeFileSync(join(folder, name), contents);
  const dryboot = (command: string, status: number, ...more: string[]) =>
    measureProcess(
      [
        process.execPath,
        executable,
        command,
        "--board",
        join(folder, "board.yaml"),
        "--host",
        folder,
        "--state",
        join(folder, "state"),
        ...more,
      ],
      status,
    );
  dryboot("run", 0, join(folder, "factory"));
  const { stdout, ...cost } = dryboot(
    "sweep",
    inPlace ? 1 : 0,
    "--update",
    join(folder, "update"),
    "--jobs",
    "1",
    "--json",
  );
  return { ...cost, cuts: Number(JSON.parse(stdout).cuts) };
}

export async function run(scratch: string): Promise<Figure[]> {
  const relaunch = await medianTime(5, async () => (await RealUboot.start()).stop());
  const [small, large, inPlace] = [
    sweep(scratch, Math.round(1.6 * 2048) * 512),
    sweep(scratch, 16 * MIB),
    sweep(scratch, MIB, true),
  ];
  const perCut = (what: string, { milliseconds, cuts }: typeof large) => ({
    what: `${what}: ${cuts} cuts in ${(milliseconds / 1000).toFixed(1)} s`,
    dryboot: `${((1000 * milliseconds) / cuts).toFixed(0)} µs a cut`,
    peer: `QEMU to its prompt: ${relaunch.toFixed(0)} ms`,
    ratio: `${((relaunch * cuts) / milliseconds).toFixed(0)}x`,
  });
  const growth = large.milliseconds / small.milliseconds;
  return [
    {
      ...perCut("Sweep of a 16 MiB A/B update", large),
      target: "5000x",
      met: relaunch * large.cuts >= 5000 * large.milliseconds,
    },
    {
      what: "Its peak memory",
      dryboot: `${large.peakMegabytes.toFixed(0)} MB`,
      target: "512 MB",
      met: large.peakMegabytes < 512,
    },
    {
      what: "Its time, over a tenth of the update",
      dryboot: `${growth.toFixed(1)}x`,
      target: "about 10x or less",
      met: growth < 12,
    },
    {
      ...perCut("Sweep of a 1 MiB update in place, where each cut needs a boot", inPlace),
      target: "500x",
      met: relaunch * inPlace.cuts >= 500 * inPlace.milliseconds,
    },
  ];
}
