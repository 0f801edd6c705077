import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { makeImages } from "../../examples/images.ts";
import { executable, type Figure, measureProcess } from "./measure.ts";

export async function run(scratch: string): Promise<Figure[]> {
  const card = join(scratch, "card.img");
  makeImages(scratch);
  execFileSync("truncate", ["--size", "32G", card]);
  const board = join(import.meta.dirname, "../../examples/ab-card/board.yaml");
  const { peakMegabytes } = measureProcess([process.execPath, executable, "boot", "--board", board, "--mmc", card]);
  return [
    {
      what: "Peak memory, booting from a sparse 32 GB image",
      dryboot: `${peakMegabytes.toFixed(0)} MB`,
      target: "120 MB",
      met: peakMegabytes < 120,
    },
  ];
}
