import { encodeScriptImage } from "@dryboot/boot-image";
import type { ByteSource } from "@dryboot/bytes";
import { makeDiskImage } from "@dryboot/disk-fs";
import { release } from "../releases.ts";

/** A card with a boot script, release 1 in slot A and release 2 in slot B. */
export function makeCard(script: string): ByteSource {
  const slot = (name: string, version: number) =>
    Object.entries(release(version)).flatMap(([file, bytes]) =>
      file.endsWith(".itb") ? [] : [[`${name}/${file}`, bytes]],
    );
  const files = { "boot.scr": encodeScriptImage(script), ...Object.fromEntries([...slot("A", 1), ...slot("B", 2)]) };
  return makeDiskImage({ partitions: [{ name: "boot", files, size: 4 << 20 }] });
}
