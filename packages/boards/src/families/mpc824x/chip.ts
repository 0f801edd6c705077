import { InputError } from "@dryboot/bytes";
import { type I2cBus, PolledAdapter } from "@dryboot/i2c-mpc8240";
import { type AgentWindows, bringUp, bringUpAgent, Mpc824x, placeAgent } from "@dryboot/mpc824x";
import { Ram } from "@dryboot/register-bus";
import type { BoardDescription } from "../../description.ts";
import type { Wiring } from "../../wiring.ts";
import type { Mpc824xParts } from "./index.ts";

const MEGABYTE = 1 << 20;

/** Puts the chip between the bus and the RAM, in its reset state. */
export function wireChip(wiring: Wiring, about: NonNullable<BoardDescription["mpc824x"]>, i2c?: I2cBus): Mpc824xParts {
  const { clock, report, bus, description } = wiring;
  const refuse = (reason: string) => new InputError(`board ${description.name}: ${reason}`);
  const explain = (error: unknown) => (error instanceof RangeError ? refuse(error.message) : error);
  const [bank, ...others] = wiring.ram.splice(0);
  if (description.architecture !== "powerpc") throw refuse("an MPC824x needs the architecture powerpc");
  if (bank?.base !== 0 || others.length > 0 || bank.device.size % MEGABYTE || bank.device.size > 1024 * MEGABYTE) {
    throw refuse("an MPC824x takes one bank of RAM at 0, in whole megabytes, up to 1 GiB");
  }
  const { chip: variant, memoryClock, pciClock, pllConfig, eumbbar = 0xfc00_0000 } = about;
  const shared = { clock, report, i2c, memoryClock, pciClock, pllConfig };
  const chip = new Mpc824x({ ...shared, variant, bus, ram: bank.device });
  wiring.keep("mpc824x", chip);

  const adapter = new PolledAdapter({ bus, eumbbar, clock, frequency: chip.memoryClock });
  wiring.parts.i2cController = { adapter, errorCode: -1 };

  let agents: Mpc824x[];
  try {
    for (const [i, { base, size }] of (about.pciMemory ?? []).entries()) {
      const ram = wiring.retained(`pci-ram${i}`, () => new Ram({ name: "pci-ram", size }));
      chip.pci.memory.map(base, ram);
      wiring.keep(`pci-ram${i}`, ram);
    }
    agents = (about.agents ?? []).map(({ chip: variant, device, ram: size }, i) => {
      const ram = wiring.retained(`agent${i}-ram`, () => new Ram({ size }));
      const agent = new Mpc824x({ ...shared, variant, pci: chip.pci, agent: device, ram });
      wiring.keep(`agent${i}`, agent);
      wiring.keep(`agent${i}-ram`, ram);
      return agent;
    });
  } catch (error) {
    throw explain(error);
  }

  const agentWindows: AgentWindows[] = [];
  const baudRate = Number(wiring.info.environment.defaults.baudrate) || undefined;
  return {
    chip,
    agents,
    agentWindows,
    eumbbar,
    bringUp() {
      try {
        bringUp(chip, { eumbbar, baudRate });
        for (const agent of agents) bringUpAgent(agent);
        for (const { device } of about.agents ?? []) agentWindows.push(placeAgent(chip, device));
      } catch (error) {
        throw explain(error);
      }
    },
  };
}
