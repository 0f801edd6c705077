import { hex } from "@dryboot/bytes";
import type { Shell } from "@dryboot/ucmd-core";
import { noBootImage } from "../findings.ts";
import type { ArmadaChip } from "../format/image.ts";
import { type BootMedium, findBootImage } from "../model/boot-rom.ts";

/** What happens before U-Boot: returns if there is an image to start, and otherwise hangs the board. */
export function runBootRom(shell: Shell, chip: ArmadaChip, name: string, medium: BootMedium | undefined): void {
  shell.print(`BootROM: booting from ${name}\n`);
  const found = medium ? findBootImage(chip, medium) : { fault: "the slot is empty" };
  if ("offset" in found) {
    shell.print(`BootROM: valid image at 0x${hex(found.offset)}\n`);
    return;
  }
  shell.print("BootROM: no valid image\n");
  shell.report(noBootImage(`The boot ROM cannot start from ${name}: ${found.fault}`));
  shell.halt({ outcome: "hang" });
}
