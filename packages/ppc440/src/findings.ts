import { defineFinding } from "@dryboot/register-bus";

export const tlbMiss = defineFinding("tlb-miss", {
  summary: "No TLB entry maps an address, or its entry forbids writing.",
  fix: "Check the address against `addrmap`, or add an entry to the board's `ppc440.tlb`.",
});

export const pciAbort = defineFinding("pcix-master-abort", {
  summary: "An access goes out through a PCI window and no card claims it: a read gives all ones, and a write is lost.",
  fix: "Check the card's base address registers with `pci display`, and that PCI was configured at start-up.",
});

export const startUpFailed = defineFinding("ppc440-start-up", {
  summary: "A PowerPC 440 board hangs before its prompt, because of its SPD, its straps or its TLB table.",
  fix: "Mend the EEPROM's image, or start once from a board file without `ppc440.spd` and mend it with `i2c mw`.",
});
