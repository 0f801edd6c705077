import type { EfiLoader } from "@dryboot/uefi/commands";
import { type Family, once } from "../../wiring.ts";

/** What this family offers to other families and to the board's owner. */
export interface Parts {
  efi(): Promise<EfiLoader>;
}

/** What this family needs from the host. */
export type Host = Record<never, never>;

export const family: Family = {
  slots: ({ fwCfg }) => (fwCfg ? ["qfw-kernel", "qfw-initrd"] : []),
  wire(wiring) {
    const { description, parts } = wiring;
    const { efi, acpi, coreboot, fwCfg, sbi, secureElement } = description;
    if (efi) {
      const loader = once(async () => (await import("./efi.ts")).assembleEfi(wiring));
      parts.efi = loader;
      if (parts.images) parts.images.hasBootOrder = async (shell) => (await loader()).hasBootOrder(shell);
      wiring.addCommands(async () => (await loader()).commands);
    }
    if (acpi || coreboot || fwCfg) {
      const pc = once(async () => (await import("./pc.ts")).assemblePc(wiring));
      wiring.onStart(async (shell) => (await pc()).placeTables(shell));
      wiring.addCommands(async () => (await pc()).commands());
    }
    if (sbi || secureElement) wiring.addCommands(async () => (await import("./services.ts")).serviceCommands(wiring));
  },
};
