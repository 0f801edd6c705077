import { type ByteSource, chunksOf, formatSize, hex } from "@dryboot/bytes";
import { MILLISECOND } from "@dryboot/register-bus";
import type { Shell } from "@dryboot/ucmd-core";
import type { Disk } from "../driver/disk.ts";
import { SECTOR } from "../model/medium.ts";

/** Starts a clock, and returns what prints `N bytes read in T ms (RATE)`. */
export function stopwatch(shell: Shell): (size: number, verb: string) => void {
  const started = shell.clock.now;
  return (size, verb) => {
    const time = Math.floor((shell.clock.now - started) / MILLISECOND);
    const rate = time > 0 ? ` (${formatSize(Math.floor(size / time) * 1000)}/s)` : "";
    shell.print(`${size} bytes ${verb} in ${time} ms${rate}\n`);
  };
}

/** RAM that is about to be written to a disk. */
export function outgoing(shell: Shell, address: number, size: number, destination: string): ByteSource {
  // Whole sectors reach past what was loaded, so only the load itself is checked.
  const loaded = shell.memory.loadAt(address)?.size ?? 1;
  if (size > 0) shell.memory.use(address, Math.min(size, loaded), `the data for ${destination}`);
  return shell.memory.source(address, size);
}

/** Loads sectors into RAM. */
export function readSectors(shell: Shell, disk: Disk, address: number, sector: number, count: number): boolean {
  if (count === 0) return true;
  // The driver is shown the last sector, so that it refuses in its own words.
  if (!disk.holds(sector, count)) return disk.read(sector + count - 1, new Uint8Array(SECTOR));
  const readInto = (offset: number, target: Uint8Array) => disk.read(sector + offset / SECTOR, target);
  shell.memory.load(address, { size: count * SECTOR, readInto }, `${disk.name} sector 0x${hex(sector)}`);
  return true;
}

/** Writes sectors from RAM. */
export function writeSectors(shell: Shell, disk: Disk, address: number, sector: number, count: number): boolean {
  if (!disk.holds(sector, count)) return disk.write(sector + count - 1, new Uint8Array(SECTOR));
  let at = sector;
  for (const chunk of chunksOf(outgoing(shell, address, count * SECTOR, disk.name))) {
    if (!disk.write(at, chunk)) return false;
    at += chunk.length / SECTOR;
  }
  return true;
}
