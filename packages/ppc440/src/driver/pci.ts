import { hex } from "@dryboot/bytes";
import { RegisterPort } from "@dryboot/register-bus";
import { PLB, type Ppc440 } from "../model/chip.ts";
import { cpcRegisters, DCR } from "../model/dcr.ts";
import { PCI_IO_SIZE, PCIX } from "../model/pci-registers.ts";
import { className, PciController } from "./pci-controller.ts";

/** Where a board takes a hand in PCI start-up. */
export interface PciHooks {
  /** May change the regions and route interrupts. `false` aborts. The default needs the chip's own arbiter. */
  preInit?(controller: PciController): boolean;
  /** Sets up what other masters see of this board. The default is nothing. */
  targetInit?(controller: PciController): void;
  /** Sets up the outbound windows. The default is 256 MiB, at the PCI address that equals `memoryBase`. */
  masterInit?(controller: PciController): void;
  /** Whether this board configures the bus. The default is yes. */
  isHost?(controller: PciController): boolean;
}

export interface PciSetup {
  /** The virtual addresses of the bridge's registers and of PCI memory. */
  readonly base: number;
  readonly memoryBase: number;
  /** The PCI address that appears at `memoryBase`. */
  readonly targetBase: number;
  readonly subsystemVendorId?: number;
  readonly subsystemId?: number;
  readonly hooks?: PciHooks;
}

const WINDOW_SIZE = 256 << 20;

const windowOf = (size: number) => ({ MASK: (2 ** 32 - size) / 0x1000, ENABLE: 1 });

/** A `targetInit` that shows RAM to other masters, from PCI address 0. */
export function exposeRam({ bridge }: PciController, size: number): void {
  for (const name of ["PIM0SA", "PIM0LAL", "PIM0LAH", "BAR0"] as const) bridge.write(name, 0);
  bridge.set("PIM0SA", windowOf(2 ** Math.ceil(Math.log2(size))));
  bridge.update("CMD", { MEMORY: 1 });
}

function mapMemory({ bridge }: PciController, pciAddress: number): void {
  for (const name of ["POM0SA", "POM1SA", "POM0LAL", "POM0PCIAH"] as const) bridge.write(name, 0);
  bridge.write("POM0LAH", PLB.pciMemory / 2 ** 32);
  bridge.write("POM0PCIAL", pciAddress);
  bridge.set("POM0SA", windowOf(WINDOW_SIZE));
}

/** Returns nothing if it was aborted, which is no error: the prompt still comes. */
export function startPci(chip: Ppc440, setup: PciSetup, print: (text: string) => void): PciController | undefined {
  const { base, memoryBase, targetBase, hooks = {} } = setup;
  const abort = (reason: string) => void print(`PCI: ${reason}\nPCI: Configuration aborted.\n`);
  const { PISE, PAE } = new RegisterPort(cpcRegisters, chip.dcr, DCR.cpc).get("STRP1");
  if (!PISE) return abort("CPC0_STRP1[PISE] not set.");

  const controller = new PciController(chip.mmu, base);
  const { bridge } = controller;
  controller.regions = [
    { kind: "io", busAddress: 0, address: base + PCIX.io, size: PCI_IO_SIZE },
    { kind: "memory", busAddress: targetBase, address: memoryBase, size: WINDOW_SIZE },
  ];
  if (!hooks.preInit && !PAE) print("PCI: PCI Arbiter disabled!\n");
  if (!(hooks.preInit?.(controller) ?? PAE)) return abort("Board-specific initialization failed.");

  hooks.targetInit?.(controller);
  bridge.write("SBSYSVID", setup.subsystemVendorId ?? 0);
  bridge.write("SBSYSID", setup.subsystemId ?? 0);
  bridge.update("BRDGOPT2", { EHC: 1 });
  if (hooks.masterInit) hooks.masterInit(controller);
  else mapMemory(controller, memoryBase);
  if (hooks.isHost?.(controller) === false) return controller;

  print("PCI:   Bus Dev VenId DevId Class Int\n");
  bridge.update("CMD", { MASTER: 1 });
  controller.enumerate();
  for (const device of controller.devices) {
    print(
      `  00:${hex(device.slot, 2)}.0     - ${hex(device.vendorId, 4)}:${hex(device.deviceId, 4)} - ${className(device)}\n`,
    );
  }
  return controller;
}
