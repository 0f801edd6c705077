import type { Device, Placement, Registers } from "@dryboot/register-bus";
import { allOnes } from "./pci-master.ts";
import type { bridgeRegisters } from "./registers.ts";

/** Address map B, as the core sees it. */
export const MAP_B = {
  pciMemory: 0x8000_0000,
  isaMemory: 0xfd00_0000,
  pciIo: 0xfe00_0000,
  configAddress: 0xfec0_0000,
  configData: 0xfee0_0000,
  interruptAcknowledge: 0xfef0_0000,
  rom: 0xff00_0000,
} as const;

/** Where each unit lies in the utilities block. From PCI, only the low 12 bits count. */
export const EUMB = { dma0: 0x1100, dma1: 0x1200, atu: 0x2300, i2c: 0x3000, duart: 0x4500, epic: 0x4_0000 } as const;

export const MEGABYTE = 0x10_0000;
export const ALIAS_SIZE = 16 * MEGABYTE;

/** Where no chip drives the data lines. */
export const floating: Device = {
  name: "nothing",
  size: 2 ** 32 - MAP_B.interruptAcknowledge,
  byteOrder: "big",
  read: (_offset, size) => allOnes(size),
  write() {},
  readInto: (_offset, target) => void target.fill(0xff),
  writeBytes() {},
  spans: () => [],
};

/** RAM as the memory controller's banks place it. A bank that is larger than the RAM fitted sees it repeat. */
export function ramPlacements(bridge: Registers<typeof bridgeRegisters>, ram: Device): Placement[] {
  const placements: Placement[] = [];
  if (!bridge.MCCR1.MEMGO.value) return placements;
  for (let bank = 0; bank < 8; bank++) {
    if (!(bridge.MBER.BANKS.value & (1 << bank))) continue;
    const byteOf = (name: "MSAR" | "EMSAR" | "MEAR" | "EMEAR") =>
      (bridge[`${name}${bank < 4 ? 1 : 2}`].value >>> (8 * (bank % 4))) & 0xff;
    const end = ((byteOf("EMEAR") & 7) * 256 + byteOf("MEAR") + 1) * MEGABYTE;
    for (let base = ((byteOf("EMSAR") & 7) * 256 + byteOf("MSAR")) * MEGABYTE; base < end; ) {
      const offset = base % ram.size;
      const size = Math.min(end - base, ram.size - offset);
      placements.push({ base, device: ram, offset, size });
      base += size;
    }
  }
  return placements;
}

/** The size that an ATU window's SIZE field stands for, or 0 if it is off. */
export const windowSize = (code: number): number => (code < 11 || code > 29 ? 0 : 2 ** (code + 1));
