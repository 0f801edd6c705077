// What `npm start` shows: a boot to the hand-off, then a power-cut sweep.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { makeImages } from "./images.ts";

const root = join(import.meta.dirname, "..");

function show(title: string, line: string, expectedStatus: number): void {
  console.log(`\n# ${title}\n$ dryboot ${line}`);
  const { status } = spawnSync(process.execPath, ["apps/cli/dist/dryboot.js", ...line.split(" ")], {
    cwd: root,
    stdio: "inherit",
  });
  if (status !== expectedStatus) process.exit(status || 1);
}

makeImages(join(root, "examples/images"));

const board = "--board examples/ab-card/board.yaml --mmc 0=examples/images/card.img";
show("What does this card boot?", `boot ${board}`, 0);
show(
  "Can a power cut during this update brick it?",
  `sweep ${board} --host examples/images --update examples/ab-card/update.cmd`,
  1,
);
console.log("\nTry your own files with `npm start -- --help`. There are more examples in examples/README.md.");
