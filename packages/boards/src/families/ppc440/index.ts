import type { PciController, PciHooks, Ppc440, Started } from "@dryboot/ppc440";
import type { Family } from "../../wiring.ts";

export interface Ppc440Parts {
  readonly chip: Ppc440;
  /** Nothing, if the board hangs before it has RAM. */
  readonly started: Started | undefined;
  /** Set once PCI has been started. */
  pci?: PciController;
}

export interface Parts {
  ppc440: Ppc440Parts;
}

export interface Host {
  /** A board's own code for PCI start-up. Each hook takes the place of what the description asks for. */
  pciHooks: PciHooks;
}

export const family: Family = {
  async wire(wiring) {
    const { ppc440, architecture, ram } = wiring.description;
    if (ppc440) wiring.parts.ppc440 = await (await import("./chip.ts")).wireChip(wiring, ppc440);
    else if (architecture === "sandbox") {
      // U-Boot's sandbox has the command too, with its RAM as the only entry.
      const entries = ram.map(({ base, size }) => ({ virtual: base, physical: base, size }));
      wiring.addCommands(async () => [(await import("@dryboot/ppc440/commands")).addrmapCommand(() => entries)]);
    }
  },
};
