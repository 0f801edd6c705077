import { equalBytes } from "@dryboot/bytes";
import { MILLISECOND } from "@dryboot/register-bus";
import { FAILURE, type Shell, type Status, SUCCESS } from "@dryboot/ucmd-core";
import type { SpiFlash } from "../../driver/spi-flash.ts";

/** Rewrites the sectors that differ, keeping the bytes of the first and last that lie outside the range. */
export function update(shell: Shell, flash: SpiFlash, offset: number, data: Uint8Array): Status {
  const now = () => Math.floor(shell.clock.now / MILLISECOND);
  const started = now();
  const speed = (bytes: number) => {
    const elapsed = now() - started;
    // U-Boot counts 1024 ms to the second, and from 4 MiB on, only whole ones.
    return Math.floor(bytes >= 0x3fffff ? bytes / Math.max(elapsed >> 10, 1) : (1024 * bytes) / Math.max(elapsed, 1));
  };
  const percent = data.length >= 200 ? Math.floor(data.length / 100) : 1;
  const sector = new Uint8Array(flash.eraseSize);
  let [skipped, shown] = [0, started];

  for (let done = 0; done < data.length; ) {
    const within = (offset + done) % sector.length;
    const start = offset + done - within;
    const piece = data.subarray(done, done + sector.length - within);
    if (now() - shown > 100) {
      shell.print(`   \rUpdating, ${100 - Math.floor((data.length - done) / percent)}% ${speed(done)} B/s`);
      shown = now();
    }
    done += piece.length;
    flash.read(start, sector);
    if (equalBytes(sector.subarray(within, within + piece.length), piece)) {
      skipped += piece.length;
      continue;
    }
    sector.set(piece, within);
    const eraseAt = shell.has("sf-updates-anywhere") ? start : start + within;
    const failed = flash.erase(eraseAt, sector.length) ? "erase" : flash.write(start, sector) && "write";
    if (failed) {
      shell.print(`\rSPI flash failed in ${failed} step\n`);
      return FAILURE;
    }
  }
  const elapsed = now() - started;
  // The milliseconds have no leading zeros, as in U-Boot.
  const time = `${Math.floor(elapsed / 1000)}.${elapsed % 1000}s`;
  const counts = `${data.length - skipped} bytes written, ${skipped} bytes skipped`;
  shell.print(`\r${counts} in ${time}, speed ${speed(data.length)} B/s\n`);
  return SUCCESS;
}
