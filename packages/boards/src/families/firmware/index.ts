import { InputError } from "@dryboot/bytes";
import type { Pc87308 } from "@dryboot/uart-16550";
import type { Family } from "../../wiring.ts";

export interface Parts {
  superIo: Pc87308;
}

export type Host = Record<never, never>;

export const family: Family = {
  async wire({ description, parts, clock, report, keep }) {
    if (!description.superIo) return;
    if (!parts.mpc824x) throw new InputError(`board ${description.name}: superIo needs the PCI bus of an mpc824x`);
    const { Pc87308 } = await import("@dryboot/uart-16550");
    const { port = 0x15c } = description.superIo;
    parts.superIo = new Pc87308({ clock, io: parts.mpc824x.chip.pci.io, port, report });
    keep("super-io", parts.superIo);
  },
};
