import { epicRegisters } from "@dryboot/epic";
import { RegisterPort } from "@dryboot/register-bus";
import { configureUart } from "@dryboot/uart-16550";
import { EUMB, MEGABYTE } from "../model/address-map.ts";
import type { Mpc824x } from "../model/chip.ts";
import { bridgeRegisters, headerRegisters } from "../model/registers.ts";
import { PciConfig } from "./config.ts";

export interface BringUpOptions {
  /** Where the utilities block goes. The default is 0xfc000000. */
  readonly eumbbar?: number;
  /** Of the first UART, with 8 data bits and no parity. The default is 115200. */
  readonly baudRate?: number;
}

export const DEFAULT_EUMBBAR = 0xfc00_0000;
export const MEMORY_AND_MASTER = 0x06;
const MEMGO = 1 << bridgeRegisters.registers.MCCR1.fields.MEMGO.bits;

/** Does what a boot loader does first, through the registers: RAM at 0, the utilities block, EPIC and a UART. */
export function bringUp(chip: Mpc824x, { eumbbar = DEFAULT_EUMBBAR, baudRate = 115200 }: BringUpOptions = {}): void {
  const config = new PciConfig(chip.bus);
  const { EUMBBAR, MEAR1, EMEAR1, MBER, MCCR1 } = bridgeRegisters.registers;
  const lastMegabyte = chip.ram.size / MEGABYTE - 1;
  config.write(EUMBBAR.offset, eumbbar);
  config.write(MEAR1.offset, lastMegabyte & 0xff);
  config.write(EMEAR1.offset, lastMegabyte >> 8);
  config.write(MBER.offset, 1, 1);
  config.write(MCCR1.offset, config.read(MCCR1.offset) | MEMGO);
  config.write(headerRegisters.registers.PCICR.offset, MEMORY_AND_MASTER, 2);

  const epic = new RegisterPort(epicRegisters, chip.bus, eumbbar + EUMB.epic);
  epic.set("GCR", { M: 1 });
  epic.set("PCTPR", { TASKP: 0 });
  if (chip.duart) configureUart(chip.bus, eumbbar + EUMB.duart, chip.memoryClock, baudRate);
}
