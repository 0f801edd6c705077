import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { encodeBootImage } from "@dryboot/armada";
import { Random, readAt } from "@dryboot/bytes";
import { makeCard } from "./ab-card/card.ts";
import { release } from "./releases.ts";

/** Writes the stand-in releases `v1` and `v2` that the examples boot and flash, and a card that holds both. */
export function makeImages(folder: string): void {
  for (const version of [1, 2]) {
    mkdirSync(join(folder, `v${version}`), { recursive: true });
    const loader = encodeBootImage("armada-8k", new Random(version).bytes(20 << 10));
    for (const [name, bytes] of Object.entries({ ...release(version), "flash-image.bin": loader }))
      writeFileSync(join(folder, `v${version}`, name), bytes);
  }
  const script = readFileSync(new URL("ab-card/boot.cmd", import.meta.url), "utf8");
  writeFileSync(join(folder, "card.img"), readAt(makeCard(script)));
}
