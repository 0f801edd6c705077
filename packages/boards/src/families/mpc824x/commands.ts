import { DmaDriver } from "@dryboot/dma-mpc8240";
import { type ConsoleChannel, dmaCommands } from "@dryboot/dma-mpc8240/commands";
import { EpicDriver } from "@dryboot/epic";
import { epicCommands } from "@dryboot/epic/commands";
import type { Command } from "@dryboot/ucmd-core";
import type { Mpc824xParts } from "./index.ts";

const CHANNELS = [0, 1] as const;

/** `dma` and `irqinfo`. The chip's own channels interrupt through EPIC; its agents' are polled over PCI. */
export function chipCommands({ chip, eumbbar, agentWindows }: Mpc824xParts): Command[] {
  const epic = new EpicDriver(chip.bus, eumbbar);
  epic.takeInterrupts(chip.epic.interrupt, chip.i2c.bus.clock);
  const local = CHANNELS.map(
    (n): ConsoleChannel => ({
      name: `dma${n}`,
      driver: new DmaDriver(chip.bus, { eumbbar }, n),
      connect: (handler) => epic.connect(`dma${n}`, handler, { name: "dma" }),
    }),
  );
  const remote = agentWindows.flatMap((windows, i) =>
    CHANNELS.map((n) => ({ name: `agent${i}-dma${n}`, driver: new DmaDriver(chip.bus, windows, n) })),
  );
  return [...dmaCommands([...local, ...remote]), ...epicCommands(epic)];
}
