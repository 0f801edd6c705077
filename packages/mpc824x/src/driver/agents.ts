import { alignUp } from "@dryboot/bytes";
import { RegisterPort } from "@dryboot/register-bus";
import { EUMB, MAP_B } from "../model/address-map.ts";
import type { Mpc824x } from "../model/chip.ts";
import { headerRegisters, translationRegisters } from "../model/registers.ts";
import { type BringUpOptions, bringUp, DEFAULT_EUMBBAR, MEMORY_AND_MASTER } from "./bring-up.ts";
import { PciConfig } from "./config.ts";

/** Where the host has put an I/O processor, in PCI memory. */
export interface AgentWindows {
  /** Its RAM. */
  readonly lmbar: number;
  /** Its DMA registers. */
  readonly pcsrbar: number;
}

/** What an agent's own firmware does: `bringUp`, and an inbound window over its RAM. It leaves PCI to the host. */
export function bringUpAgent(chip: Mpc824x, options: BringUpOptions = {}): void {
  bringUp(chip, options);
  new PciConfig(chip.bus).write(headerRegisters.registers.PCICR.offset, 0, 2);
  const atu = new RegisterPort(translationRegisters, chip.bus, (options.eumbbar ?? DEFAULT_EUMBBAR) + EUMB.atu);
  atu.set("ITWR", { BASE: 0, SIZE: Math.ceil(Math.log2(chip.ram.size)) - 1 });
}

/** What the host does for the agent at `device`: sizes its two windows, places them where there is room, and enables it. */
export function placeAgent(host: Mpc824x, device: number): AgentWindows {
  const config = new PciConfig(host.bus, device);
  const { PCICR, LMBAR, PCSRBAR } = headerRegisters.registers;
  const taken = [host.bus, host.pci.memory].flatMap(({ mappings }) =>
    mappings
      .filter((mapping) => mapping.device.name !== "pci-memory")
      .map((mapping) => ({ base: Number(mapping.base), size: mapping.device.size })),
  );
  const place = (offset: number) => {
    config.write(offset, 0xffff_ffff);
    const size = 2 ** 32 - ((config.read(offset) & ~0xf) >>> 0);
    let base = alignUp(MAP_B.pciMemory, size);
    for (const other of taken.sort((a, b) => a.base - b.base)) {
      if (other.base < base + size && base < other.base + other.size) base = alignUp(other.base + other.size, size);
    }
    if (base + size > MAP_B.isaMemory) throw new RangeError(`PCI memory has no room for device ${device}`);
    config.write(offset, base);
    taken.push({ base, size });
    return base;
  };
  const windows = { lmbar: place(LMBAR.offset), pcsrbar: place(PCSRBAR.offset) };
  config.write(PCICR.offset, MEMORY_AND_MASTER, 2);
  return windows;
}
