import { RegisterPort } from "@dryboot/register-bus";
import { configureUart, UartDriver } from "@dryboot/uart-16550";
import { OPB, type Ppc440 } from "../model/chip.ts";
import type { Clocks } from "../model/clocks.ts";
import { cpcRegisters, DCR } from "../model/dcr.ts";
import { UIC_SOURCES } from "../model/uic.ts";
import type { Interrupts } from "./interrupts.ts";

export interface SerialSetup {
  readonly baudRate: number;
  /** In hertz. Without it the UARTs are clocked from the PLB. */
  readonly externalClock?: number;
  /** The size of a FIFO that the receive interrupt fills. Without it the driver polls. */
  readonly softwareFifo?: number;
}

const MAX_UDIV = 32;

/**
 * The PLB clock's divisor that comes nearest a baud rate, together with the UART's own. Of equals it takes the
 * largest, and the UART's clock must stay under half the OPB's.
 */
export function idealDivisors({ plb, opb }: Clocks, baudRate: number): { udiv: number; bdiv: number } {
  const total = Math.floor(plb / (16 * baudRate));
  let udiv = MAX_UDIV;
  for (let other = MAX_UDIV; other > 2 * Math.round(plb / opb); other--) if (total % other < total % udiv) udiv = other;
  return { udiv, bdiv: Math.max(1, Math.floor(total / udiv)) };
}

/** Sets up UART0. The handler table must exist first, or setting it up would drop the receive handler. */
export function startSerial(
  chip: Ppc440,
  peripheralBase: number,
  clocks: Clocks,
  interrupts: Interrupts,
  setup: SerialSetup,
): UartDriver {
  const { baudRate, externalClock, softwareFifo } = setup;
  const { udiv, bdiv } = idealDivisors(clocks, baudRate);
  const base = peripheralBase + OPB.uart0;
  new RegisterPort(cpcRegisters, chip.dcr, DCR.cpc).set(
    "CR0",
    externalClock ? { U0EC: 1, U1EC: 1 } : { UDIV: udiv - 1 },
  );
  configureUart(chip.mmu, base, externalClock ?? 16 * bdiv * baudRate, baudRate);
  const driver = new UartDriver({ bus: chip.mmu, base, clock: chip.clock, softwareFifo });
  if (softwareFifo) interrupts.install(UIC_SOURCES.uart0, "serial", () => driver.serviceInterrupt());
  return driver;
}
