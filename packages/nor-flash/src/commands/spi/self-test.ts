import { hexDump, Random } from "@dryboot/bytes";
import { MILLISECOND } from "@dryboot/register-bus";
import type { Shell } from "@dryboot/ucmd-core";
import type { SpiFlash } from "../../driver/spi-flash.ts";

/** `sf test`: erases, checks, writes and reads back a range. Returns whether all went well. */
export function selfTest(shell: Shell, flash: SpiFlash, offset: number, length: number): boolean {
  const times: string[] = [];
  let since = shell.clock.now;
  const timed = (stage: string) => {
    const ticks = Math.floor((shell.clock.now - since) / MILLISECOND);
    const speed = Math.floor((length * 1000) / (ticks * 1024 || 1));
    const line = `${times.length} ${stage}: ${ticks} ticks, ${speed | 0} KiB/s ${((speed * 8) / 1000).toFixed(3)} Mbps\n`;
    times.push(line);
    shell.print(line);
    since = shell.clock.now;
  };
  const fail = (text: string) => {
    shell.print(text);
    return false;
  };
  const dump = (bytes: Uint8Array, at: number) => hexDump(bytes.subarray(at, at + 0x40), { address: at });

  shell.print("SPI flash test:\n");
  const eraseError = flash.erase(offset, length);
  if (eraseError) return fail(`Erase failed (err = ${eraseError})\n`);
  timed("erase");

  const found = new Uint8Array(length);
  flash.read(offset, found);
  const unerased = found.findIndex((byte) => byte !== 0xff);
  if (unerased >= 0) return fail(`Check failed at ${unerased}\n${dump(found, unerased)}`);
  timed("check");

  // U-Boot writes its own code, which this board does not have.
  const pattern = new Random(1).bytes(length);
  const writeError = flash.write(offset, pattern);
  if (writeError) return fail(`Write failed (err = ${writeError})\n`);
  timed("write");

  flash.read(offset, found);
  timed("read");
  const wrong = found.findIndex((byte, i) => byte !== pattern[i]);
  if (wrong >= 0) {
    return fail(`Verify failed at ${wrong}, good data:\n${dump(pattern, wrong)}Bad data:\n${dump(found, wrong)}`);
  }
  shell.print(`Test passed\n${times.join("")}`);
  return true;
}
