import type { Fields } from "@dryboot/register-bus";
import type { cpcRegisters } from "./dcr.ts";

/** In hertz. */
export interface Clocks {
  readonly cpu: number;
  readonly plb: number;
  readonly opb: number;
  readonly ebc: number;
}

/** What the PLL makes of the system clock under a strapping. */
export function clocksOf(systemClock: number, strap: Fields<typeof cpcRegisters, "STRP0">): Clocks {
  const [cpu, plb, opb, ebc] = [8 - strap.FWDVA, 8 - strap.FWDVB, strap.OPDV + 1, strap.EPDV + 1];
  const vco = systemClock * (strap.EXTSL ? plb * opb * ebc : (strap.FBDV || 16) * cpu);
  return { cpu: vco / cpu, plb: vco / plb, opb: vco / plb / opb, ebc: vco / plb / opb / ebc };
}
