import type { MtdDevice } from "@dryboot/nand-mtd";
import type { SpiNorChip } from "@dryboot/nor-flash";
import { SpiSocket, sfCommand, spiEnvironment } from "@dryboot/nor-flash/commands";
import type { Shell } from "@dryboot/ucmd-core";
import { once, type Wiring } from "../../wiring.ts";
import { makeSpiChip, partitionFinder, type SpiDescription, spiPartOf } from "./chips.ts";
import { checkEnvironmentPlace } from "./environment.ts";

/** The board's SPI chips, each made when it is first probed, and all that U-Boot does with them. */
export function serialFlash(wiring: Wiring, described: readonly SpiDescription[]) {
  const chips: (() => SpiNorChip)[] = [];
  const sockets = described.map((description, i) => {
    const { bus = 0, chipSelect = i, hertz, instant, useSmallSectors } = description;
    const chip = once(() => makeSpiChip(wiring, `spi${i}`, description));
    chips.push(chip);
    return new SpiSocket(bus, chipSelect, () => ({
      device: chip(),
      clock: wiring.clock,
      hertz: instant ? Infinity : hertz,
      parts: [spiPartOf(description)],
      useSmallSectors,
    }));
  });

  return {
    chips,
    sockets,
    command: sfCommand(sockets, partitionFinder(wiring)),

    environment(store: { device?: number; offset: number; redundantOffset?: number; sectorSize?: number }) {
      const [socket, description] = [sockets[store.device ?? 0], described[store.device ?? 0]];
      if (!socket || !description) return undefined;
      const span = Math.max(wiring.info.environment.size, store.sectorSize ?? 0);
      checkEnvironmentPlace(wiring, store, spiPartOf(description).size, span);
      return spiEnvironment(socket, store);
    },

    /** Serial chips are numbered after the parallel ones. */
    mtdDevice(index: number, probe: boolean, shell: Shell | undefined): MtdDevice | undefined {
      const socket = sockets[index];
      const flash = probe ? socket?.probe(shell) : socket?.flash;
      if (!socket || !flash) return undefined;
      const [parent, device] = [`spi@${socket.bus}`, `flash@${socket.chipSelect}`];
      return {
        name: `nor${(wiring.description.flash?.length ?? 0) + index}`,
        type: "nor",
        size: flash.part.size,
        eraseSize: flash.eraseSize,
        writeSize: 1,
        writeBufferSize: 256,
        node: { device, parent, driver: "jedec_spi_nor", path: `/${parent}/${device}` },
        read: (offset, target) => flash.read(offset, target),
        write: (offset, data) => flash.write(offset, data),
        erase: (offset, length) => flash.erase(offset, length),
      };
    },
  };
}
